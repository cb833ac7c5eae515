package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Quota;
import dev.toolbridge.internal.core.call.Approver;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.catalog.ToolShape;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.store.MemoryStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import tools.jackson.databind.node.ObjectNode;

/** A pipeline on a test loop, in front of a source whose calls the test answers. */
public final class TestTools implements Source, CallObserver {
    /** A call that has reached the source. */
    public record Received(
            String tool, ObjectNode arguments, CallContext context, CompletableFuture<ToolResult> answer) {
        public void succeed(String text) {
            answer.complete(ToolResult.text(text));
        }

        public void fail(CallException.Kind kind) {
            answer.completeExceptionally(new CallException(kind, "the source said " + kind));
        }
    }

    public final TestLoop loop = new TestLoop();
    public final Pipeline pipeline;
    public final Mount mount = new Mount("test", "", this);
    public final List<Received> received = new ArrayList<>();

    /** How each call ended, as the observer saw it: the result's text, or the kind of failure. */
    public final List<String> observed = new ArrayList<>();

    public TestTools() {
        this(1_000);
    }

    public TestTools(int maxInFlight) {
        pipeline = new Pipeline(loop, maxInFlight, new Quotas(new MemoryStore(loop)), this);
    }

    /** An object written with single quotes. */
    public static ObjectNode json(String text) {
        return (ObjectNode) Json.parse(text.replace('\'', '"'));
    }

    /** A policy with the settings of a config's {@code tools} section, in which times are seconds. */
    public static ToolPolicy policy(String settings) {
        ObjectNode given = json(settings);
        Map<String, String> pointers = new HashMap<>();
        given.path("undoArguments").forEachEntry((name, pointer) -> pointers.put(name, pointer.asString()));
        return new ToolPolicy(
                Duration.ofSeconds(given.path("timeout").asInt(60)),
                given.path("maxResultChars").asInt(Integer.MAX_VALUE),
                given.path("retries").asInt(0),
                null,
                given.path("readOnly").asBoolean(false),
                given.path("maxConcurrent").asInt(0),
                given.path("maxQueued").asInt(100),
                Duration.ofSeconds(given.path("cacheTtl").asInt(0)),
                given.has("undo")
                        ? new ToolPolicy.Undo(given.get("undo").asString(), pointers.isEmpty() ? null : pointers)
                        : null,
                ToolShape.DEFAULT,
                new ToolPolicy.Approval(
                        Approver.valueOf(given.path("approval").asString("NONE")),
                        given.path("writesOnly").asBoolean(false)));
    }

    public CatalogTool tool(String name, String policy) {
        return tool(
                Tool.of(
                        name,
                        null,
                        json("{'type':'object','properties':{'n':{'type':'integer'},'list':{'type':'array'}}}")),
                policy);
    }

    public CatalogTool tool(Tool definition, String policy) {
        return new CatalogTool(
                definition.name(),
                definition.name(),
                definition,
                mount,
                new SchemaCompiler().compile(definition.inputSchema()),
                policy(policy));
    }

    /** One of two keys. */
    public static Principal key(String name, Quota quota, BooleanSupplier valid) {
        return new Principal(
                "key:" + name, name, Grants.ALL, () -> quota, valid, true, name.equals("operator"), "", () -> 2);
    }

    public static Principal key(String name) {
        return key(name, Quota.UNLIMITED, () -> true);
    }

    public static Principal limitedTo(int requestsPerMinute, int maxConcurrent) {
        return key("limited", new Quota(requestsPerMinute, 0, maxConcurrent, null, null), () -> true);
    }

    public static CallContext as(Principal principal) {
        return CallContext.of(new Caller().actAs(principal), new Cancellation());
    }

    public CompletableFuture<ToolResult> call(CatalogTool tool) {
        return call(tool, "{}", as(Principal.ANONYMOUS));
    }

    public CompletableFuture<ToolResult> call(CatalogTool tool, String arguments, CallContext context) {
        CompletableFuture<ToolResult> outcome =
                pipeline.invoke(new Invocation(tool, json(arguments), context.toModel(), context));
        loop.runPending();
        return outcome;
    }

    public Received last() {
        loop.runPending();
        return received.get(received.size() - 1);
    }

    /** The text of the result, or the kind of failure. */
    public String ending(CompletableFuture<ToolResult> outcome) {
        return loop.await(outcome.handle(
                (result, failure) -> describe(result, failure == null ? null : CallException.from(failure))));
    }

    public static String text(ToolResult result) {
        return ResultParts.joined(ResultParts.of(result));
    }

    private static String describe(ToolResult result, CallException failure) {
        return failure == null ? text(result) : failure.kind().name();
    }

    @Override
    public void start(Source.Listener listener) {}

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        Received call = new Received(tool.name(), arguments, context, new CompletableFuture<>());
        received.add(call);
        context.cancellation().onCancel(call.answer()::completeExceptionally);
        return call.answer();
    }

    @Override
    public Observation begin(Invocation invocation) {
        return (result, failure) -> observed.add(describe(result, failure));
    }

    @Override
    public void refused(RefusedCall call, CallException cause) {
        observed.add(cause.kind().name());
    }
}
