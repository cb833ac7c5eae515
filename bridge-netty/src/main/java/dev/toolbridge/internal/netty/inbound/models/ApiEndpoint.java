package dev.toolbridge.internal.netty.inbound.models;

import dev.toolbridge.internal.adapters.inbound.ApiRoute;
import dev.toolbridge.internal.adapters.inbound.InboundApi;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.chat.LoopReport;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** One path, which several methods and several APIs may share. Its errors are in the shape of the request's API. */
final class ApiEndpoint implements Endpoint {
    interface Handler {
        CompletableFuture<?> serve(InboundApi api, ApiRoute route, Exchange exchange);
    }

    private record Served(InboundApi api, ApiRoute route) {}

    private final Handler handler;
    private final List<Served> served = new ArrayList<>();
    private final Set<HttpMethod> methods = new HashSet<>();
    private boolean takesJson;

    ApiEndpoint(Handler handler) {
        this.handler = handler;
    }

    void add(InboundApi api, ApiRoute route) {
        served.add(new Served(api, route));
        methods.add(HttpMethod.valueOf(route.method()));
        takesJson |= route.method().equals("POST") && !(route instanceof ApiRoute.Plain);
    }

    @Override
    public Set<HttpMethod> methods() {
        return methods;
    }

    @Override
    public boolean takesJson() {
        return takesJson;
    }

    private Served select(Exchange exchange) {
        if (served.size() == 1) {
            return served.get(0);
        }
        List<Served> fitting = served.stream()
                .filter(each -> each.route().method().equals(exchange.method().name()))
                .toList();
        return fitting.stream()
                .filter(each -> each.api().isMarkedBy(exchange.headers()))
                .findFirst()
                .orElse((fitting.isEmpty() ? served : fitting).get(0));
    }

    @Override
    public void serve(Exchange exchange) {
        Served selected = select(exchange);
        Futures.attempt(() -> handler.serve(selected.api(), selected.route(), exchange)
                        .thenRun(() -> {}))
                .exceptionally(failure -> {
                    if (Futures.unwrap(failure) instanceof ModelException refusal) {
                        refuse(exchange, selected.api(), refusal);
                    } else {
                        exchange.fail(failure);
                    }
                    return null;
                });
    }

    private static void refuse(Exchange exchange, InboundApi api, ModelException failure) {
        Duration retryAfter = failure.retryAfter();
        if (retryAfter != null) {
            exchange.setRetryAfter(retryAfter.plusMillis(999));
        }
        LoopReport report = failure.report();
        if (report != null && report.calls() > 0) {
            // The vendors' SDKs repeat a failed request unless they are told not to, and that would run the tools
            // again.
            exchange.setHeader("x-should-retry", "false");
        }
        exchange.respond(failure.status(), api.error(failure));
    }

    @Override
    public JsonNode errorBody(Exchange exchange, int status, String message) {
        return select(exchange).api().errorBody(new ModelException(status, message, ModelException.Remedy.NONE));
    }
}
