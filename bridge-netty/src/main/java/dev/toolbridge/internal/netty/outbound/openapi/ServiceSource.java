package dev.toolbridge.internal.netty.outbound.openapi;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.ServiceConfig;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import dev.toolbridge.internal.netty.outbound.http.FunctionSource;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/** Keeps a service's list of tools fresh. While the list cannot be had, the last good one stays in use. */
final class ServiceSource implements Source {
    private static final Logger log = LoggerFactory.getLogger(ServiceSource.class);
    private static final Duration LOAD_TIMEOUT = Duration.ofMinutes(2);
    private static final Duration FIRST_RETRY = Duration.ofMillis(500);
    private static final Duration LONGEST_RETRY = Duration.ofSeconds(30);

    private record Edition(Offering offering, Map<String, FunctionSource.Handler> handlers) {}

    private final Loop loop;
    private final HttpClient client;
    private final ServiceConfig config;
    private final Service service;
    private Edition edition = new Edition(Offering.NOTHING, Map.of());
    private Loop.Timer timer = Loop.Timer.NONE;
    private Cancellation patience = new Cancellation();
    private Duration retry = FIRST_RETRY;
    private boolean working;
    private boolean closed;

    ServiceSource(Loop loop, HttpClient client, ServiceConfig config, Service service) {
        this.loop = loop;
        this.client = client;
        this.config = config;
        this.service = service;
    }

    @Override
    public void start(Listener listener) {
        patience = new Cancellation();
        timer = loop.schedule(
                LOAD_TIMEOUT, () -> patience.cancel("loading took over " + Durations.format(LOAD_TIMEOUT)));
        Futures.attempt(() -> service.load(patience))
                .thenCompose(changed ->
                        changed.isEmpty() ? completedFuture(edition) : loop.offload(() -> editionOf(changed.get())))
                .whenComplete((next, failure) -> {
                    timer.cancel();
                    if (!closed) {
                        Duration pause = failure == null ? loaded(next, listener) : failed(failure, listener);
                        timer = loop.schedule(pause, () -> start(listener));
                    }
                });
    }

    private Edition editionOf(Service.Listing listing) {
        listing.leftOut()
                .forEach((entry, why) -> log.warn("{}: {} is left out: {}", config.name(), Excerpt.of(entry), why));
        Map<String, FunctionSource.Handler> handlers = new HashMap<>();
        listing.functions()
                .forEach(function -> handlers.putIfAbsent(function.tool().name(), function.handler()));
        List<Tool> tools =
                listing.functions().stream().map(Service.Function::tool).toList();
        return new Edition(Offering.ofTools(tools, listing.leftOut()), handlers);
    }

    private Duration loaded(Edition next, Listener listener) {
        boolean news = !working || !next.equals(edition);
        edition = next;
        working = true;
        retry = FIRST_RETRY;
        if (news) {
            listener.offer(next.offering());
        }
        return config.refresh();
    }

    private Duration failed(Throwable failure, Listener listener) {
        working = false;
        Throwable cause = Futures.unwrap(failure);
        String reason = cause instanceof IllegalArgumentException
                ? cause.getMessage()
                : CallException.from(cause).getMessage();
        listener.fail("cannot load its tools: " + reason);
        Duration pause = Collections.min(List.of(retry, config.refresh()));
        retry = Collections.min(List.of(retry.multipliedBy(2), LONGEST_RETRY));
        return pause;
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        FunctionSource.Handler handler = edition.handlers().get(tool.name());
        return handler == null
                ? failedFuture(
                        new CallException(CallException.Kind.NOT_FOUND, "The service no longer offers " + tool.name()))
                : handler.call(arguments, context);
    }

    @Override
    public CompletableFuture<Void> close() {
        closed = true;
        timer.cancel();
        patience.cancel("the source was closed");
        client.close();
        return completedFuture(null);
    }
}
