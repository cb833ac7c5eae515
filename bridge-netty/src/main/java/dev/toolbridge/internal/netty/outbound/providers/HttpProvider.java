package dev.toolbridge.internal.netty.outbound.providers;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.abilities.ModelFamilies;
import dev.toolbridge.internal.adapters.models.ModelApis;
import dev.toolbridge.internal.adapters.models.ReplyReader;
import dev.toolbridge.internal.adapters.models.RequestWriter;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.TimedCall;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.json.ForwardingWriter;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.pipeline.Propagation;
import dev.toolbridge.internal.core.toolloop.JsonAnswer;
import dev.toolbridge.internal.core.toolloop.ModelSession;
import dev.toolbridge.internal.core.toolloop.Provider;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import dev.toolbridge.internal.core.toolloop.Round;
import dev.toolbridge.internal.core.toolloop.Toolset;
import dev.toolbridge.internal.core.turn.ToolFormat;
import dev.toolbridge.internal.netty.config.ProviderConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import dev.toolbridge.internal.netty.outbound.oauth.AuthorizedClient;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A provider, reached over HTTP. Belongs to the loop, except where {@link Provider} says otherwise. */
final class HttpProvider implements Provider {
    private static final Logger log = LoggerFactory.getLogger(HttpProvider.class);
    private static final Duration LISTING_TIMEOUT = Duration.ofSeconds(5);
    private static final Duration LOOKUP_TIMEOUT = Duration.ofSeconds(30);

    /** With these, a compatible server says that it lacks a route. */
    private static final Set<Integer> NO_SUCH_ROUTE = Set.of(404, 405, 501);

    private final Loop loop;
    private final JsonLimits limits;
    private final ProviderConfig config;
    private final ProviderApi api;
    private final @Nullable BearerTokenFile tokenFile;
    private final AuthorizedClient client;
    private final HttpClient http;

    HttpProvider(NettyLoop loop, JsonLimits limits, ProviderConfig config) {
        this.loop = loop;
        this.limits = limits;
        this.config = config;
        this.api = ModelApis.provider(config.type(), config.baseUrl());
        this.tokenFile = config.tokenFile() == null ? null : new BearerTokenFile(loop, config.tokenFile());
        this.client = HttpProviders.protectedServer(config)
                .map(server -> AuthorizedClient.of(loop, limits, server))
                .orElseGet(() -> AuthorizedClient.with(loop, limits, config.caFile(), tokenFile));
        this.http = client.http();
    }

    @Override
    public Map<Ability, JsonNode> assumedAbilities(Model model) {
        return ModelFamilies.assumed(api.format(), api.isOnVertex(), model.id());
    }

    @Override
    public @Nullable String obstacleToTools(ChatRequest request, Model model) {
        return api.obstacleToTools(request, model);
    }

    @Override
    public String format() {
        return api.format();
    }

    @Override
    public int maxTools() {
        return api.maxTools();
    }

    @Override
    public ToolFormat toolFormat(Model model, boolean strict) {
        return RequestWriter.toolDialect(api, model, strict);
    }

    @Override
    public ModelSession open(ChatRequest request, Model model, Toolset tools, RequestNotes notes) {
        return new Session(request, model, new RequestWriter(request, model, api, config.headers(), tools, notes));
    }

    private final class Session implements ModelSession {
        private final JsonNode original;
        private final Model model;
        private final boolean streams;
        private final RequestWriter writer;
        private final RoundCache lastRound;

        Session(ChatRequest request, Model model, RequestWriter writer) {
            this.original = request.original().body();
            this.model = model;
            this.streams = request.stream();
            this.writer = writer;
            this.lastRound = new RoundCache(writer);
        }

        @Override
        public long toolTokens() {
            return writer.toolTokens();
        }

        @Override
        public @Nullable Correction diagnose(Round round, ModelException refusal) {
            return writer.diagnose(round, streams, refusal);
        }

        @Override
        public @Nullable ObjectNode continuation(ModelTurn turn) {
            return writer.continuation(turn);
        }

        @Override
        public @Nullable JsonAnswer jsonAnswer() {
            return writer.jsonAnswer();
        }

        @Override
        public CompletableFuture<ModelTurn> ask(Round round, EventSink events, CallContext context) {
            Reservation sent = context.memory().fork();
            ForwardingWriter.Written earlier = lastRound.body();
            boolean large = context.memory().isLarge() || writer.hasLargeTools();
            Supplier<Map.Entry<ForwardingWriter.Written, ReplyReader>> write = () -> {
                RequestWriter.WrittenRequest written = writer.write(round, streams);
                if (large) {
                    written.digestNow();
                }
                return Map.entry(
                        ForwardingWriter.write(api.envelope(written.body()), original, earlier),
                        writer.reader(round, written, events));
            };

            return (large ? loop.offload(sent, write) : loop.compute(sent, write))
                    .<ModelTurn>thenCompose(written -> {
                        ReplyReader reader = written.getValue();
                        CallException cancelled = context.cancellation().cause();
                        if (cancelled != null) {
                            return failedFuture(cancelled);
                        }
                        ClientRequest request = request(
                                        HttpMethod.POST, api.target(model, streams), writer.headers(), context)
                                .header(
                                        HttpHeaderNames.ACCEPT,
                                        streams ? MediaTypes.EVENT_STREAM + ", " + MediaTypes.JSON : MediaTypes.JSON)
                                .body(written.getKey().bytes());
                        return new ModelCall(loop, limits, config, reader, events, streams, context.memory())
                                .start(http, request, context.cancellation())
                                .exceptionallyCompose(failure -> Futures.unwrap(failure) instanceof ModelException error
                                        ? completedFuture(reader.failed(error))
                                        : failedFuture(failure))
                                .whenComplete((turn, failure) -> {
                                    if (failure == null && !turn.calls().isEmpty()) {
                                        lastRound.keep(written.getKey(), sent.held(), context.memory());
                                    } else {
                                        lastRound.clear(context.memory());
                                    }
                                });
                    })
                    .whenComplete((turn, failure) -> sent.close())
                    .exceptionallyCompose(HttpProvider.this::forClient);
        }

        @Override
        public CompletableFuture<OptionalLong> countTokens(Round round, CallContext context) {
            return loop.offload(
                            context.memory(),
                            () -> Optional.ofNullable(api.tokenCount(
                                            model, writer.write(round, false).body()))
                                    .map(count -> Map.entry(count, Json.bytes(count.body()))))
                    .thenCompose(written -> written.map(count -> count(count.getKey(), count.getValue(), context))
                            .orElse(completedFuture(OptionalLong.empty())));
        }

        private CompletableFuture<OptionalLong> count(ProviderApi.TokenCount count, byte[] body, CallContext context) {
            return fetch(
                            request(HttpMethod.POST, count.target(), writer.headers(), context)
                                    .body(body),
                            LOOKUP_TIMEOUT,
                            context)
                    .thenApply(json -> json.path(count.field()).isIntegralNumber()
                            ? OptionalLong.of(json.path(count.field()).asLong(0))
                            : OptionalLong.empty())
                    .exceptionallyCompose(failure -> Futures.unwrap(failure) instanceof ModelException error
                                    && NO_SUCH_ROUTE.contains(error.status())
                            ? completedFuture(OptionalLong.empty())
                            : failedFuture(failure));
        }
    }

    @Override
    public CompletableFuture<List<ListedModel>> listModels(CallContext context) {
        return fetch(request(HttpMethod.GET, api.modelsTarget(), config.headers(), context), LISTING_TIMEOUT, context)
                .thenApply(api::readModels)
                .exceptionally(failure -> {
                    ModelException error = ModelException.from(failure);
                    log.warn(
                            "The provider {} did not list its models (status {}): {}",
                            config.name(),
                            error.status(),
                            error.getMessage());
                    return List.of();
                });
    }

    @Override
    public CompletableFuture<JsonNode> send(String method, String target, CallContext context) {
        return fetch(request(HttpMethod.valueOf(method), target, config.headers(), context), LOOKUP_TIMEOUT, context);
    }

    private CompletableFuture<JsonNode> fetch(ClientRequest request, Duration timeout, CallContext context) {
        return TimedCall.run(
                        loop,
                        "The provider " + config.name(),
                        timeout,
                        context,
                        timed -> http.fetch(request, timed.cancellation()))
                .thenCompose(reply -> !reply.isSuccess()
                        ? failedFuture(
                                ProviderErrors.of(reply.status(), reply.text(), reply.headers()::get, loop.now()))
                        : limits.parse(loop, context.memory(), reply.body())
                                .exceptionallyCompose(failure -> failedFuture(
                                        Futures.unwrap(failure) instanceof MalformedJsonException
                                                ? ModelCall.notJson(config, reply.text())
                                                : failure)))
                .exceptionallyCompose(this::forClient);
    }

    private ClientRequest request(HttpMethod method, String target, Map<String, String> headers, CallContext context) {
        return new ClientRequest(method, config.url(target))
                .onBehalfOf(context.memory())
                .headers(Propagation.traceHeaders(context))
                .headers(api.headers(config.apiKey()))
                .headers(headers);
    }

    /** Providers quote the credentials that they refuse. */
    private <T> CompletableFuture<T> forClient(Throwable failure) {
        if (!(Futures.unwrap(failure) instanceof ModelException error)) {
            return failedFuture(Futures.unwrap(failure));
        }
        WireForm body = error.wire();
        return failedFuture(error.withWire(
                withoutSecrets(error.getMessage()),
                body == null
                        ? null
                        : new WireForm(api.format(), StructuredContent.mapStrings(body.json(), this::withoutSecrets))));
    }

    private String withoutSecrets(String text) {
        String safe = tokenFile == null ? text : tokenFile.redact(text);
        for (String secret : config.secrets()) {
            safe = safe.replace(secret, "[redacted]");
        }
        return safe;
    }

    void close() {
        client.close().exceptionally(failure -> null);
    }
}
