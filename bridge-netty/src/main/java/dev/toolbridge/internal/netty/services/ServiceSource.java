package dev.toolbridge.internal.netty.services;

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
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.netty.client.HttpClient;
import dev.toolbridge.internal.netty.functions.FunctionSource;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ObjectNode;

/** Keeps a service's list of tools fresh. While the list cannot be had, the last good one stays in use. */
final class ServiceSource implements Source {
    private static final Duration FETCH_TIMEOUT = Duration.ofSeconds(30);
    private static final Duration FIRST_RETRY = Duration.ofMillis(500);
    private static final Duration LONGEST_RETRY = Duration.ofSeconds(30);

    /** One version of the document, known by its digest, so that an unchanged one is not read again. */
    private record Edition(String digest, Offering offering, Map<String, FunctionSource.Handler> handlers) {}

    private final Loop loop;
    private final HttpClient client;
    private final Duration refresh;
    private final Service service;
    private Edition edition = new Edition("", Offering.NOTHING, Map.of());
    private Loop.Timer timer = Loop.Timer.NONE;
    private Duration retry = FIRST_RETRY;
    private boolean working;
    private boolean closed;

    ServiceSource(Loop loop, HttpClient client, Duration refresh, Service service) {
        this.loop = loop;
        this.client = client;
        this.refresh = refresh;
        this.service = service;
    }

    @Override
    public void start(Listener listener) {
        Cancellation patience = new Cancellation();
        timer = loop.schedule(
                FETCH_TIMEOUT, () -> patience.cancel("no answer within " + Durations.format(FETCH_TIMEOUT)));
        Edition known = edition;
        Futures.attempt(() -> service.fetch(patience))
                .thenCompose(document -> loop.offload(() -> read(document, known)))
                .whenComplete((next, failure) -> {
                    timer.cancel();
                    if (!closed) {
                        Duration pause = failure == null ? loaded(next, listener) : failed(failure, listener);
                        timer = loop.schedule(pause, () -> start(listener));
                    }
                });
    }

    private Edition read(byte[] document, Edition known) {
        String digest = Digests.sha256Hex(document);
        if (digest.equals(known.digest())) {
            return known;
        }
        List<Service.Function> functions = service.read(document);
        Map<String, FunctionSource.Handler> handlers = new HashMap<>();
        functions.forEach(function -> handlers.putIfAbsent(function.tool().name(), function.handler()));
        return new Edition(
                digest,
                Offering.ofTools(functions.stream().map(Service.Function::tool).toList()),
                handlers);
    }

    private Duration loaded(Edition next, Listener listener) {
        boolean news = !working || !next.digest().equals(edition.digest());
        edition = next;
        working = true;
        retry = FIRST_RETRY;
        if (news) {
            listener.offer(next.offering());
        }
        return refresh;
    }

    private Duration failed(Throwable failure, Listener listener) {
        working = false;
        Throwable cause = Futures.unwrap(failure);
        String reason = cause instanceof IllegalArgumentException
                ? cause.getMessage()
                : CallException.from(cause).getMessage();
        listener.fail("cannot load its tools: " + reason);
        Duration pause = Collections.min(List.of(retry, refresh));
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
        client.close();
        return completedFuture(null);
    }
}
