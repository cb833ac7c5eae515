package dev.toolbridge.internal.adapters.api;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.dialect.BadRequestException;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Takes back the finished calls of an atomic batch, last first, and says what was and was not undone. */
final class Rollback {
    private record Verdict(String status, String detail) {}

    private final Map<String, CatalogTool> undoTools = new HashMap<>();
    private final IdentityHashMap<Part.Call, Verdict> verdicts = new IdentityHashMap<>();
    private final ArrayNode report = Json.array();
    private final Pipeline pipeline;
    private final CallContext context;

    /** Throws {@link BadRequestException} if one of {@code calls} writes and could not be taken back. */
    Rollback(List<Part.Call> calls, Catalog catalog, Catalog granted, Pipeline pipeline, CallContext context) {
        this.pipeline = pipeline;
        // The caller's hanging up is itself a reason to roll back, so it must not stop that.
        this.context = context.with(new Cancellation(), CallListener.NONE);
        for (Part.Call call : calls) {
            CatalogTool tool = catalog.find(call.name());
            if (tool != null && (tool.policy().undo() != null || !tool.isReadOnly())) {
                undoTools.put(tool.name(), undoTool(tool, granted));
            }
        }
    }

    private static CatalogTool undoTool(CatalogTool tool, Catalog granted) {
        ToolPolicy.Undo undo = tool.policy().undo();
        if (undo == null) {
            throw new BadRequestException(
                    "An atomic batch cannot hold " + tool.name()
                            + ": it may write and has no undo tool. Give it \"undo\", or \"readOnly\": true, under \"tools\" in the config");
        }
        CatalogTool found = granted.find(undo.tool());
        if (found == null) {
            throw new BadRequestException("An atomic batch cannot hold " + tool.name() + ": its undo tool "
                    + undo.tool() + " is not available to this caller");
        }
        return found;
    }

    /** Goes on after an undo that fails, since each call is taken back by itself. */
    CompletableFuture<?> run(List<TurnRun.Step> steps) {
        CompletableFuture<Boolean> opening = new CompletableFuture<>();
        CompletableFuture<?> done = opening;
        for (int i = steps.size() - 1; i >= 0; i--) {
            TurnRun.Step step = steps.get(i);
            done = done.thenCompose(before -> takeBack(step));
        }
        opening.complete(true);
        return done;
    }

    private CompletableFuture<Void> takeBack(TurnRun.Step step) {
        Invocation ran = step.invocation;
        CatalogTool undoTool = ran == null ? null : undoTools.get(ran.tool().name());
        if (ran == null || undoTool == null) {
            return completedFuture(null);
        }
        ToolResult result = step.rawResult;
        if (result == null || result.error()) {
            if (step.failure != null && step.failure.mayHaveRun()) {
                note(
                        step.call,
                        new Verdict(
                                "unknown", "It gave no answer, so it may or may not have acted, and was not undone."));
            }
            return completedFuture(null);
        }
        return Futures.attempt(() -> pipeline.mendedArguments(ran))
                .thenApply(sent -> arguments(requireNonNull(ran.tool().policy().undo()), sent, result))
                .thenCompose(arguments ->
                        pipeline.compensate(new Invocation(undoTool, arguments, true, context.withId(step.call.id()))))
                .handle((undone, failure) -> {
                    if (failure == null && !undone.error()) {
                        return new Verdict(
                                "undone",
                                "It ran, but was undone with " + undoTool.name() + " because a later call failed.");
                    }
                    String why = failure != null ? CallException.from(failure).getMessage() : text(undone);
                    return new Verdict(
                            "failed", "It ran and a later call failed, but it could not be undone: " + Excerpt.of(why));
                })
                .thenAccept(verdict -> note(step.call, verdict));
    }

    private static ObjectNode arguments(ToolPolicy.Undo undo, JsonNode sent, ToolResult result) {
        Map<String, String> pointers = undo.arguments();
        if (pointers == null) {
            return (ObjectNode) sent;
        }
        ObjectNode known = Json.object().set("arguments", sent).set("result", data(result));
        ObjectNode arguments = Json.object();
        pointers.forEach((name, pointer) -> {
            // An undo that lacks an argument could take back more than this call did, and mending drops a null.
            if (known.at(pointer).isMissingNode() || known.at(pointer).isNull()) {
                throw new CallException(CallException.Kind.INVALID_ARGUMENTS, "there is nothing at " + pointer);
            }
            arguments.set(name, known.at(pointer));
        });
        return arguments;
    }

    private static JsonNode data(ToolResult result) {
        try {
            return result.structured() != null ? result.structured() : Json.parse(text(result));
        } catch (MalformedJsonException e) {
            return StringNode.valueOf(text(result));
        }
    }

    private static String text(ToolResult result) {
        return result.content().stream()
                .flatMap(block -> block instanceof Content.Text text ? Stream.of(text.text()) : Stream.empty())
                .collect(Collectors.joining("\n"));
    }

    private void note(Part.Call call, Verdict verdict) {
        verdicts.put(call, verdict);
        report.addObject()
                .put("id", call.id())
                .put("tool", call.name())
                .put("status", verdict.status())
                .put("detail", verdict.detail());
    }

    /** The result as the model must now read it: a call that was undone has not happened. */
    Part.Result amend(Part.Result original) {
        Verdict verdict = verdicts.get(original.call());
        if (verdict == null) {
            return original;
        }
        ToolResult result = original.result();
        List<Content> content = Stream.concat(Stream.of(Content.text(verdict.detail())), result.content().stream())
                .toList();
        boolean error = result.error() || verdict.status().equals("undone");
        return new Part.Result(
                original.call(),
                new ToolResult(content, result.structured(), error, result.extras()),
                original.extras());
    }

    ArrayNode report() {
        return report;
    }
}
