package dev.toolbridge.internal.adapters.api;

import static dev.toolbridge.internal.adapters.support.SingleQuoted.json;
import static dev.toolbridge.internal.adapters.support.SingleQuoted.object;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.model.PortableNames;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.CallObserver;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.pipeline.Quotas;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.store.MemoryStore;
import dev.toolbridge.internal.core.turn.BatchMode;
import dev.toolbridge.internal.core.turn.CallRunner;
import dev.toolbridge.internal.core.turn.TurnResult;
import dev.toolbridge.internal.core.turn.TurnRun;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** JSON written with single quotes, and a catalog whose tools run through the real pipeline. */
final class Fixtures {
    static final String PNG =
            "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==";

    private Fixtures() {}

    static ObjectNode convert(JsonNode document, String from, String to) {
        return Conversion.run(Conversion.request(document, from, to));
    }

    static Catalog catalog(
            List<Tool> tools, ToolPolicy policy, BiFunction<Tool, ObjectNode, CompletableFuture<ToolResult>> body) {
        Source source = new InlineSource(body);
        Map<String, String> portable =
                PortableNames.assign(tools.stream().map(Tool::name).toList());
        SchemaCompiler compiler = new SchemaCompiler();
        return new Catalog(tools.stream()
                .map(tool -> new CatalogTool(
                        tool.name(),
                        portable.get(tool.name()),
                        tool,
                        new Mount("test", "", source),
                        compiler.compile(tool.inputSchema()),
                        policy))
                .toList());
    }

    static CompletableFuture<JsonNode> run(Dialect dialect, JsonNode turn, Catalog catalog) {
        TestLoop loop = new TestLoop();
        Pipeline pipeline = new Pipeline(loop, Integer.MAX_VALUE, new Quotas(new MemoryStore(loop)), new Unobserved());
        CallContext context = CallContext.of(new Caller(), new Cancellation());
        ToolTurn read = ToolTurn.read(dialect, turn);
        CompletableFuture<TurnResult> result = new TurnRun(
                        read.calls(), new CallRunner(dialect, catalog, pipeline, context), null)
                .run(BatchMode.PARALLEL, catalog);
        loop.runPending();
        return result.thenApply(read::answer);
    }

    /** The messages that {@code dialect} answers with when its one call gives {@code result}. */
    static JsonNode answer(Dialect dialect, Tool tool, ToolPolicy policy, ToolResult result) {
        JsonNode call =
                json("{'jsonrpc':'2.0','id':'c1','method':'tools/call','params':{'name':'" + tool.name() + "'}}");
        JsonNode turn = convert(call, "mcp", dialect.name()).at("/messages/0");
        return run(dialect, turn, catalog(List.of(tool), policy, (unused, arguments) -> completedFuture(result)))
                .join()
                .get("messages");
    }

    static JsonNode answer(Dialect dialect, ToolResult result) {
        return answer(dialect, Tool.of("look", null, object("{'type':'object'}")), ToolPolicy.DEFAULT, result);
    }

    private static final class Unobserved implements CallObserver {
        @Override
        public Observation begin(Invocation invocation) {
            return (result, failure) -> {};
        }

        @Override
        public void refused(RefusedCall call, CallException cause) {}
    }

    private record InlineSource(BiFunction<Tool, ObjectNode, CompletableFuture<ToolResult>> body) implements Source {
        @Override
        public void start(Source.Listener listener) {}

        @Override
        public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
            return body.apply(tool, arguments);
        }

        @Override
        public CompletableFuture<Void> close() {
            return completedFuture(null);
        }
    }
}
