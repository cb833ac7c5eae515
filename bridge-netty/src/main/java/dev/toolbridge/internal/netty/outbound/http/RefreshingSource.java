package dev.toolbridge.internal.netty.outbound.http;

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
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/** Keeps a service's list of tools fresh. While the list cannot be had, the last good one stays in use. */
public final class RefreshingSource implements Source {
    private static final Logger log = LoggerFactory.getLogger(RefreshingSource.class);
    private static final int MAX_LOGGED_WARNINGS = 20;
    private static final Duration LOAD_TIMEOUT = Duration.ofMinutes(2);
    private static final Duration FIRST_RETRY = Duration.ofMillis(500);
    private static final Duration LONGEST_RETRY = Duration.ofSeconds(30);

    private record Tools(Offering offering, Map<String, ToolHandler> handlers, List<String> warnings) {}

    private final Loop loop;

    private final String name;
    private final Duration refresh;
    private final ToolLoader loader;
    private Tools current = new Tools(Offering.NOTHING, Map.of(), List.of());
    private Loop.Timer timer = Loop.Timer.NONE;
    private Cancellation deadline = new Cancellation();
    private Duration retry = FIRST_RETRY;
    private boolean working;
    private boolean closed;

    public RefreshingSource(Loop loop, String name, Duration refresh, ToolLoader loader) {
        this.loop = loop;
        this.name = name;
        this.refresh = refresh;

        this.loader = loader;
    }

    @Override
    public void start(Listener listener) {
        loop.assertInLoop();
        deadline = new Cancellation();
        timer = loop.schedule(
                LOAD_TIMEOUT, () -> deadline.cancel("loading took over " + Durations.format(LOAD_TIMEOUT)));
        Futures.attempt(() -> loader.load(deadline))
                .thenCompose(changed ->
                        changed.isEmpty() ? completedFuture(current) : loop.offload(() -> toolsOf(changed.get())))
                .thenCompose(next -> loader.problem().thenApply(problem -> Map.entry(next, problem)))
                .whenComplete((next, failure) -> {
                    timer.cancel();
                    if (!closed) {
                        Duration pause = failure == null
                                ? loaded(next.getKey(), next.getValue(), listener)
                                : failed(failure, listener);
                        timer = loop.schedule(pause, () -> start(listener));
                    }
                });
    }

    private Tools toolsOf(ToolLoader.Listing listing) {
        listing.leftOut().forEach((entry, why) -> log.warn("{}: {} is left out: {}", name, Excerpt.of(entry), why));
        listing.warnings().stream().limit(MAX_LOGGED_WARNINGS).forEach(warning -> log.warn("{}: {}", name, warning));
        Map<String, ToolHandler> handlers = new HashMap<>();
        listing.functions()
                .forEach(function -> handlers.putIfAbsent(function.tool().name(), function.handler()));
        List<Tool> tools =
                listing.functions().stream().map(ToolLoader.Function::tool).toList();
        return new Tools(Offering.ofTools(tools, listing.leftOut()), handlers, listing.warnings());
    }

    private Duration loaded(Tools next, Optional<String> problem, Listener listener) {
        boolean isNew = (!working && problem.isEmpty()) || !next.equals(current);
        current = next;
        if (isNew) {
            listener.offer(next.offering());
        }
        if (problem.isPresent()) {
            return failed(problem.get(), listener);
        }
        working = true;
        retry = FIRST_RETRY;
        return refresh;
    }

    private Duration failed(Throwable failure, Listener listener) {
        Throwable cause = Futures.unwrap(failure);
        String reason = cause instanceof IllegalArgumentException
                ? cause.getMessage()
                : CallException.from(cause).getMessage();
        return failed("cannot load its tools: " + reason, listener);
    }

    private Duration failed(String reason, Listener listener) {
        working = false;
        listener.fail(reason);
        Duration pause = Collections.min(List.of(retry, refresh));
        retry = Collections.min(List.of(retry.multipliedBy(2), LONGEST_RETRY));
        return pause;
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        ToolHandler handler = current.handlers().get(tool.name());
        return handler == null
                ? failedFuture(
                        new CallException(CallException.Kind.NOT_FOUND, "The service no longer offers " + tool.name()))
                : handler.call(arguments, context);
    }

    @Override
    public CompletableFuture<Void> close() {
        closed = true;
        timer.cancel();
        deadline.cancel("the source was closed");
        return loader.close();
    }

    @Override
    public List<String> warnings() {
        return current.warnings();
    }
}
