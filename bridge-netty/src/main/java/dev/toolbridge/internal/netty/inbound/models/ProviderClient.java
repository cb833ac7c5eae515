package dev.toolbridge.internal.netty.inbound.models;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.chat.Plan;
import dev.toolbridge.internal.adapters.chat.Provider;
import dev.toolbridge.internal.adapters.chat.ReplyReader;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.TimedCall;
import dev.toolbridge.internal.core.chat.Audience;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.Propagation;
import dev.toolbridge.internal.netty.config.ProviderConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.Connector;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/** The connections to one provider. Belongs to the loop. */
final class ProviderClient {
    private static final Logger log = LoggerFactory.getLogger(ProviderClient.class);
    private static final Duration LISTING_PATIENCE = Duration.ofSeconds(5);
    private static final Set<String> WITH_OPENAI_LISTING = Set.of("openai", "responses");

    private final Loop loop;
    private final JsonLimits limits;
    private final ProviderConfig config;
    private final Provider provider;
    private final HttpClient http;

    ProviderClient(NettyLoop loop, JsonLimits limits, ProviderConfig config) {
        this.loop = loop;
        this.limits = limits;
        this.config = config;
        this.provider = Provider.of(config.type(), config.headers());
        this.http = new HttpClient(loop, new Connector(loop, config.caFile()), limits);
    }

    Provider provider() {
        return provider;
    }

    /** Fails with a {@link ModelException}, or with the cause of the context's cancellation. */
    CompletableFuture<ModelTurn> send(
            Plan plan, byte[] body, ReplyReader reader, Audience audience, CallContext context) {
        Cancellation cancellation = context.cancellation();
        if (cancellation.cause() != null) {
            return failedFuture(cancellation.cause());
        }
        ClientRequest request = new ClientRequest(
                        HttpMethod.POST, url(provider.api().target(plan.model(), plan.streams())))
                .header(
                        HttpHeaderNames.ACCEPT,
                        plan.streams() ? MediaTypes.EVENT_STREAM + ", " + MediaTypes.JSON : MediaTypes.JSON)
                .headers(Propagation.traceHeaders(context))
                .headers(provider.api().headers(config.apiKey()))
                .headers(config.headers())
                .body(body);
        return new ModelCall(loop, limits, config, reader, audience, plan.streams())
                .start(http, request, cancellation)
                .exceptionallyCompose(failure -> failedFuture(withoutSecrets(Futures.unwrap(failure))));
    }

    /** The provider's own list of models, in OpenAI's form. Empty if it gives none, since chat works without. */
    CompletableFuture<JsonNode> listModels(Cancellation hangUp) {
        if (!WITH_OPENAI_LISTING.contains(config.type())) {
            return completedFuture(Json.object());
        }
        ClientRequest request = new ClientRequest(HttpMethod.GET, url("/models"))
                .headers(provider.api().headers(config.apiKey()))
                .headers(config.headers());
        return TimedCall.run(
                        loop,
                        "it",
                        LISTING_PATIENCE,
                        CallContext.of(new Caller(), hangUp),
                        timed -> http.fetch(request, timed.cancellation()))
                .thenCompose(reply -> reply.isSuccess()
                        ? limits.parse(loop, reply.body())
                        : failedFuture(new IOException("it answered " + reply.statusLine())))
                .exceptionally(failure -> {
                    log.warn(
                            "The provider {} did not list its models: {}",
                            config.name(),
                            Futures.unwrap(failure).getMessage());
                    return Json.object();
                });
    }

    /** A base URL may have a query of its own, such as Azure's {@code api-version}. */
    private URI url(String target) {
        URI base = config.baseUrl();
        String path = base.getRawPath().endsWith("/")
                ? base.getRawPath().substring(0, base.getRawPath().length() - 1)
                : base.getRawPath();
        String query = base.getRawQuery() == null ? "" : (target.contains("?") ? "&" : "?") + base.getRawQuery();
        return URI.create(base.getScheme() + "://" + base.getRawAuthority() + path + target + query);
    }

    /** Providers quote the credentials that they refuse. */
    private Throwable withoutSecrets(Throwable failure) {
        if (!(failure instanceof ModelException error)) {
            return failure;
        }
        String message = error.getMessage();
        for (String secret : config.secrets()) {
            message = message.replace(secret, "[redacted]");
        }
        return new ModelException(error.status(), message, error.remedy(), error.retryAfter(), error.detail());
    }

    void close() {
        http.close();
    }
}
