package dev.toolbridge.internal.netty.outbound.functions;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.function.ToolFunction;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.Connector;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import dev.toolbridge.internal.netty.outbound.http.HttpBinding;
import dev.toolbridge.internal.netty.outbound.http.HttpFunction;
import dev.toolbridge.internal.netty.outbound.http.ToolHandler;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import tools.jackson.databind.node.ObjectNode;

/** A fixed set of functions. */
public final class FunctionSource implements Source {

    private final List<Tool> tools = new ArrayList<>();
    private final Map<String, ToolHandler> handlers = new HashMap<>();
    private final Map<Optional<Path>, HttpClient> clientsByTrust = new HashMap<>();
    private final ExecutorService javaThreads = NettyLoop.pool("toolbridge-function", JavaFunction.MAX_THREADS);
    private final NettyLoop loop;
    private final JsonLimits limits;

    public FunctionSource(NettyLoop loop, JsonLimits limits) {
        this.loop = loop;
        this.limits = limits;
    }

    public void add(Tool tool, HttpBinding binding) {
        HttpClient client = clientsByTrust.computeIfAbsent(
                Optional.ofNullable(binding.caFile()),
                trust -> new HttpClient(loop, new Connector(loop, binding.caFile()), limits));
        add(tool, new HttpFunction(loop, client, limits, tool.name(), binding));
    }

    public void add(Tool tool, ToolFunction function) {
        add(tool, new JavaFunction(loop, javaThreads, tool.name(), function));
    }

    private void add(Tool tool, ToolHandler handler) {
        if (handlers.putIfAbsent(tool.name(), handler) != null) {
            throw new IllegalArgumentException("Two functions are named \"" + tool.name() + "\"");
        }
        tools.add(tool);
    }

    @Override
    public void start(Listener listener) {
        listener.offer(Offering.ofTools(tools));
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        return requireNonNull(handlers.get(tool.name())).call(arguments, context);
    }

    @Override
    public CompletableFuture<Void> close() {
        clientsByTrust.values().forEach(HttpClient::close);
        javaThreads.shutdownNow();
        return completedFuture(null);
    }
}
