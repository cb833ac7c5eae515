package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Source;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** An MCP server of any revision, as a source. */
public final class McpSource implements Source {
    private final Loop loop;
    private final UpstreamSettings settings;
    private final TransportCandidates candidates;
    private final @Nullable IsolatedConnections isolated;
    private @Nullable OfferingTracker tracker;
    private @Nullable ConnectionManager shared;

    public McpSource(Loop loop, UpstreamSettings settings) {
        this.loop = loop;
        this.settings = settings;
        this.candidates = new TransportCandidates(settings.dialers());
        this.isolated = settings.isolation() == null
                ? null
                : new IsolatedConnections(loop, settings, candidates, settings.isolation());
    }

    @Override
    public void start(Listener listener) {
        tracker = new OfferingTracker(loop, settings, listener);
        shared = new ConnectionManager(loop, settings, candidates, tracker);
        shared.connect();
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        ObjectNode params = Json.object().put("name", tool.name()).set("arguments", arguments);
        return exchange("tools/call", params, tool, context).thenApply(ToolCodec::readResult);
    }

    @Override
    public CompletableFuture<ObjectNode> fetch(Fetch what, ObjectNode params, CallContext context) {
        String method = switch (what) {
            case RESOURCE -> "resources/read";
            case PROMPT -> "prompts/get";
            case COMPLETION -> "completion/complete";
        };
        return exchange(method, params, null, context).thenApply(result -> Json.without(result, "resultType"));
    }

    private CompletableFuture<ObjectNode> exchange(
            String method, ObjectNode params, @Nullable Tool tool, CallContext context) {
        OutboundCall.Callee callee = new OutboundCall.Callee(loop, settings, requireNonNull(tracker));
        if (isolated != null) {
            // Not suspended: the caller's own server has to live through all the rounds.
            return isolated.use(
                    context,
                    connections -> new OutboundCall(callee, connections, method, params, tool, context).start(null));
        }
        return new OutboundCall(callee, requireNonNull(shared), method, params, tool, context)
                .start(context.listener().resumption());
    }

    @Override
    public CompletableFuture<Void> watch(String uri, Caller caller, Cancellation until, Consumer<ObjectNode> updates) {
        if (isolated == null) {
            return requireNonNull(shared).watch(uri, until, updates);
        }
        CompletableFuture<Void> watching = new CompletableFuture<>();
        CompletableFuture<Boolean> over = new CompletableFuture<>();
        until.onCancel(cause -> over.complete(true));
        isolated.use(CallContext.of(caller, until).with(until, caller.background()), connections -> {
                    Futures.forward(connections.watch(uri, until, updates), watching);
                    return watching.thenCompose(started -> over);
                })
                .exceptionally(watching::completeExceptionally);
        return watching;
    }

    @Override
    public void revalidate() {
        if (tracker != null) {
            tracker.revalidate();
        }
    }

    @Override
    public CompletableFuture<Void> close() {
        return CompletableFuture.allOf(
                shared == null ? completedFuture(null) : shared.close(),
                isolated == null ? completedFuture(null) : isolated.close());
    }
}
