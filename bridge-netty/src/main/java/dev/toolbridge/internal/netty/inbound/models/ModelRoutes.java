package dev.toolbridge.internal.netty.inbound.models;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.adapters.inbound.ApiRoute;
import dev.toolbridge.internal.adapters.inbound.BridgeObject;
import dev.toolbridge.internal.adapters.inbound.InboundApi;
import dev.toolbridge.internal.adapters.models.ModelApis;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Quotas;
import dev.toolbridge.internal.core.question.Sampler;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.toolloop.ConversationLimit;
import dev.toolbridge.internal.core.toolloop.Providers;
import dev.toolbridge.internal.core.toolloop.Requester;
import dev.toolbridge.internal.netty.config.ChatConfig;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.Router;
import java.net.URI;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Serves the routes of every inbound API. A request runs under the config that is in force when its body has arrived. */
public final class ModelRoutes {
    private final BridgeCore core;
    private final Store store;
    private final JsonLimits limits;
    private final Callers callers;
    private final UsageMeter meter;
    private final Function<ChatConfig, Providers> connect;
    private final ConversationLimit limit = new ConversationLimit();

    /** Also those of earlier configs, until their last request has ended. */
    private final Set<ModelService> services = new HashSet<>();

    private @Nullable ModelService current;
    private Map<String, URI> sourceUrls = Map.of();

    /** {@code connect} is called on a config's first use, so that a bridge which never chats does not load the providers. */
    public ModelRoutes(
            BridgeCore core,
            Store store,
            JsonLimits limits,
            Callers callers,
            UsageMeter meter,
            Function<ChatConfig, Providers> connect) {
        this.core = core;
        this.store = store;
        this.limits = limits;
        this.callers = callers;
        this.meter = meter;
        this.connect = connect;
    }

    public void addTo(Router router) {
        Map<String, ApiEndpoint> endpoints = new LinkedHashMap<>();
        for (InboundApi api : ModelApis.inbound()) {
            api.routes()
                    .forEach(route -> endpoints
                            .computeIfAbsent(route.path(), path -> new ApiEndpoint(this::serve))
                            .add(api, route));
        }
        endpoints.forEach(router::addForEachSource);
    }

    public void configure(Config config) {
        core.loop().assertInLoop();
        Map<String, URI> urls = new LinkedHashMap<>();
        config.mcpServers().forEach(server -> {
            if (server.address() instanceof McpServerConfig.Url remote) {
                urls.put(server.name(), remote.url());
            }
        });
        sourceUrls = urls;
        ModelService old = current;
        if (old == null || !old.config().equals(config.chat())) {
            current = new ModelService(core, store, config.chat(), meter, connect);
            services.add(current);
            if (old != null) {
                old.closeWhenIdle().thenRun(() -> services.remove(old));
            }
        }
        Map<String, Sampler> samplers = new HashMap<>();
        for (McpServerConfig server : config.mcpServers()) {
            if (server.samplingModel() != null) {
                samplers.put(
                        server.name(),
                        new ModelSampler(
                                requireNonNull(current), core.pipeline().quotas(), server.samplingModel()));
            }
        }
        core.pipeline().configureSampling(samplers);
    }

    private CompletableFuture<?> serve(InboundApi api, ApiRoute route, Exchange exchange) {
        ModelService service = requireNonNull(current);
        Callers.RequestCaller requestCaller = callers.identify(exchange);
        BiFunction<Cancellation, CallListener, CompletableFuture<?>> work = (cancellation, listener) -> {
            Requester from = new Requester(
                    requestCaller.context(cancellation).with(cancellation, listener),
                    requestCaller.identity(),
                    Callers.scope(exchange),
                    Callers.toolSearch(exchange));
            ApiCall call = new HttpApiCall(
                    route.path(), exchange, from.context(), hostedUrls(exchange), store, limits, service);
            return serve(api, route, exchange, service, from, call);
        };
        Quotas quotas = core.pipeline().quotas();
        return service.use(() -> route instanceof ApiRoute.Conversation
                        ? limit.admit(
                                service.config().maxConcurrent(),
                                exchange.hangUp(),
                                (cancellation, permit) -> quotas.withinConversation(
                                        exchange.principal(),
                                        permit,
                                        listener -> work.apply(cancellation, listener)
                                                .thenRun(() -> {})))
                        : (isFree(route, service) ? completedFuture(null) : quotas.countRequest(exchange.principal()))
                                .thenCompose(counted -> work.apply(exchange.hangUp(), CallListener.NONE)
                                        .thenRun(() -> {})))
                .whenComplete((done, failure) -> requestCaller.release().run());
    }

    private HostedUrls hostedUrls(Exchange exchange) {
        Grants grants = exchange.principal().grants();
        return new HostedUrls(
                exchange.origin() + exchange.pathPrefix(),
                sourceUrls,
                core.federation().statuses().stream()
                        .map(SourceStatus::name)
                        .filter(name -> core.federation().isVisible(name, grants))
                        .collect(Collectors.toSet()));
    }

    /** Listing the config's own models costs nothing. */
    private static boolean isFree(ApiRoute route, ModelService service) {
        return (route instanceof ApiRoute.ModelList || route instanceof ApiRoute.ModelDetail)
                && !service.config().loop().models().names().isEmpty();
    }

    private CompletableFuture<?> serve(
            InboundApi api, ApiRoute route, Exchange exchange, ModelService service, Requester from, ApiCall call) {
        Supplier<CompletableFuture<InboundApi.Received>> read =
                () -> exchange.jsonToForward().thenCompose(body -> api.read(body, call));
        CompletableFuture<? extends JsonNode> answer;
        if (route instanceof ApiRoute.Conversation) {
            return read.get().thenCompose(received -> {
                AnswerStream client = new AnswerStream(core.loop(), exchange, api, received);
                ChatRequest request = received.request();
                StepEvents steps = StepEvents.areWanted(exchange, request) ? new StepEvents(core.loop(), client) : null;
                return client.answer(
                        steps == null
                                ? service.conversations().converse(request, from, client)
                                : service.conversations().converse(request, steps.following(from), steps));
            });
        } else if (route instanceof ApiRoute.CostEstimate) {
            answer = read.get()
                    .thenCompose(received -> service.conversations().estimate(received.request(), from))
                    .thenApply(BridgeObject::of);
        } else if (route instanceof ApiRoute.TokenCount count) {
            answer = read.get()
                    .thenCompose(received -> service.conversations().countTokens(received.request(), from))
                    .thenApply(count.answer()::apply);
        } else if (route instanceof ApiRoute.ModelList list) {
            answer = service.conversations().models(from.context()).thenApply(list.answer());
        } else if (route instanceof ApiRoute.ModelDetail detail) {
            answer = service.conversations()
                    .model(exchange.pathParameter(), from.context())
                    .thenApply(detail.answer());
        } else {
            answer = ((ApiRoute.Plain) route).answer().apply(call);
        }
        return answer.thenAccept(body -> exchange.respond(200, body));
    }

    /** Refuses new conversations, and completes when the last running one has ended. */
    public CompletableFuture<?> drain() {
        return limit.drain();
    }

    /** Ends the conversations that are still running, and the connections to providers. */
    public void close() {
        limit.cancelAll();
        List.copyOf(services).forEach(ModelService::close);
    }
}
