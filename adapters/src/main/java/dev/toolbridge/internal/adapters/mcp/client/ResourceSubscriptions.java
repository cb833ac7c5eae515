package dev.toolbridge.internal.adapters.mcp.client;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.TimedCall;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.json.Json;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import tools.jackson.databind.node.ObjectNode;

/** The resource subscriptions of one {@link ConnectionManager}: one with the server for each URI, however many callers share it. */
final class ResourceSubscriptions {
    private final Loop loop;
    private final Map<String, Subscription> byUri = new HashMap<>();

    ResourceSubscriptions(Loop loop) {
        this.loop = loop;
    }

    CompletableFuture<Void> add(
            McpConnection connection, String uri, Cancellation until, Consumer<ObjectNode> updates) {
        Subscription watch = byUri.get(uri);
        if (watch == null) {
            watch = new Subscription(uri, connection);
            byUri.put(uri, watch);
        } else if (watch.subscribed.isCompletedExceptionally()) {
            // A restarted server refused it, and the earlier watchers are still waiting.
            watch.unsubscribe.run();
            watch.subscribe(connection);
        }
        Subscription joined = watch;
        joined.watchers.put(until, updates);
        until.onCancel(cause -> leave(joined, until));
        return joined.subscribed
                .whenComplete((done, failure) -> {
                    if (failure != null) {
                        leave(joined, until);
                    }
                })
                .thenRun(() -> {});
    }

    private void leave(Subscription watch, Cancellation watcher) {
        watch.watchers.remove(watcher);
        if (watch.watchers.isEmpty() && byUri.remove(watch.uri, watch)) {
            watch.unsubscribe.run();
        }
    }

    /** A new connection knows nothing of the old one's subscriptions. */
    void renew(McpConnection connection) {
        List.copyOf(byUri.values()).forEach(watch -> watch.subscribe(connection));
    }

    /** A server may report a part of the resource that was subscribed to. */
    void updated(ObjectNode params) {
        String uri = params.path("uri").asString("");
        for (Subscription watch : List.copyOf(byUri.values())) {
            if (uri.equals(watch.uri) || uri.startsWith(watch.uri.endsWith("/") ? watch.uri : watch.uri + "/")) {
                List.copyOf(watch.watchers.values()).forEach(watcher -> watcher.accept(params));
            }
        }
    }

    private final class Subscription {
        final String uri;
        final Map<Cancellation, Consumer<ObjectNode>> watchers = new LinkedHashMap<>();
        CompletableFuture<?> subscribed;
        Runnable unsubscribe;

        Subscription(String uri, McpConnection connection) {
            this.uri = uri;
            subscribe(connection);
        }

        private void subscribe(McpConnection connection) {
            if (connection.revision().isStateless()) {
                ObjectNode filter =
                        Json.object().set("resourceSubscriptions", Json.array().add(uri));
                ListenSubscription listen = new ListenSubscription(loop, connection, filter, () -> {});
                unsubscribe = listen::stop;
                subscribed = listen.start();
            } else {
                unsubscribe = () -> request(connection, "resources/unsubscribe");
                subscribed = request(connection, "resources/subscribe");
            }
        }

        private CompletableFuture<ObjectNode> request(McpConnection connection, String method) {
            return TimedCall.run(
                    loop,
                    method,
                    ToolPolicy.DEFAULT.timeout(),
                    CallContext.of(new Caller(), new Cancellation()),
                    timed -> connection.request(method, Json.object().put("uri", uri), timed.cancellation()));
        }
    }
}
