package dev.toolbridge.internal.core.turn;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Undoes the finished calls of an atomic batch, last first, and says what was and was not undone. */
final class Rollback {
    private final Map<String, CatalogTool> undoTools = new HashMap<>();
    private final List<TurnResult.Undo> report = new ArrayList<>();
    private final CallRunner runner;
    private final CallContext context;

    /** Throws {@link NotUndoableException} if one of {@code calls} writes and could not be undone. */
    Rollback(List<Part.Call> calls, CallRunner runner, Catalog granted) {
        this.runner = runner;
        // The caller's hanging up is itself a reason to roll back, so it must not stop that.
        this.context = runner.context().with(new Cancellation(), CallListener.NONE);
        for (Part.Call call : calls) {
            CatalogTool tool = runner.toolOf(call);
            if (tool != null && (tool.policy().undo() != null || !tool.isReadOnly())) {
                undoTools.put(tool.name(), undoTool(tool, granted));
            }
        }
    }

    private static CatalogTool undoTool(CatalogTool tool, Catalog granted) {
        ToolPolicy.Undo undo = tool.policy().undo();
        if (undo == null) {
            throw new NotUndoableException(
                    tool.name(),
                    "it may write and has no undo tool. Give it \"undo\", or \"readOnly\": true, under \"tools\" in the config");
        }
        CatalogTool found = granted.find(undo.tool());
        if (found == null) {
            throw new NotUndoableException(
                    tool.name(), "its undo tool " + undo.tool() + " is not available to this caller");
        }
        return found;
    }

    /** Goes on after an undo that fails, since each call is undone by itself. */
    CompletableFuture<TurnResult> run(List<TurnRun.Step> steps, List<Part.Result> results) {
        CompletableFuture<Boolean> opening = new CompletableFuture<>();
        CompletableFuture<?> done = opening;
        for (int i = steps.size() - 1; i >= 0; i--) {
            TurnRun.Step step = steps.get(i);
            done = done.thenCompose(before -> undo(step));
        }
        opening.complete(true);
        return done.thenApply(over -> {
            IdentityHashMap<Part.Call, TurnResult.Undo> byCall = new IdentityHashMap<>();
            report.forEach(undo -> byCall.put(undo.call(), undo));
            return new TurnResult(
                    results.stream()
                            .map(result -> amend(result, byCall.get(result.call())))
                            .toList(),
                    report);
        });
    }

    private CompletableFuture<?> undo(TurnRun.Step step) {
        CatalogTool tool = runner.toolOf(step.call);
        CatalogTool undoTool = tool == null ? null : undoTools.get(tool.name());
        if (tool == null || undoTool == null) {
            return completedFuture(null);
        }
        ToolResult result = step.receipt.result();
        if (result == null
                || result.error()
                || !(step.succeeded || step.failedWith(CallException.Kind.INSUFFICIENT_MEMORY))) {
            if (step.failure != null && step.failure.mayHaveRun() && step.receipt.arguments() != null) {
                report.add(new TurnResult.Undo(
                        step.call,
                        TurnResult.Status.UNKNOWN,
                        "It gave no answer, so it may or may not have acted, and was not undone."));
            }
            return completedFuture(null);
        }
        ToolPolicy.Undo undo = requireNonNull(tool.policy().undo());
        ObjectNode sent = requireNonNull(step.receipt.arguments());
        return runner.pipeline()
                .loop()
                .compute(context.memory(), () -> arguments(undo, sent, result))
                .thenCompose(arguments -> runner.pipeline()
                        .invoke(Invocation.undo(
                                undoTool, arguments, approvedAs(tool).withId(step.call.id()))))
                .handle((undone, failure) -> {
                    if (failure == null && !undone.error()) {
                        return new TurnResult.Undo(
                                step.call,
                                TurnResult.Status.UNDONE,
                                "It ran, but was undone with " + undoTool.name() + " because a later call failed.");
                    }
                    String why = failure != null ? CallException.from(failure).getMessage() : text(undone);
                    return new TurnResult.Undo(
                            step.call,
                            TurnResult.Status.FAILED,
                            "It ran and a later call failed, but it could not be undone: " + Excerpt.of(why));
                })
                .thenAccept(report::add);
    }

    /** Whoever approved a call has approved taking it back. */
    private CallContext approvedAs(CatalogTool undone) {
        return context.with(context.cancellation(), CallListener.approved(undone.approver(), context.listener()));
    }

    private static ObjectNode arguments(ToolPolicy.Undo undo, ObjectNode sent, ToolResult result) {
        Map<String, String> pointers = undo.arguments();
        if (pointers == null) {
            return sent;
        }
        ObjectNode known = Json.object().set("arguments", sent).set("result", data(result));
        ObjectNode arguments = Json.object();
        pointers.forEach((name, pointer) -> {
            // An undo that lacks an argument could undo more than this call did, and validation drops a null.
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

    /** The result as the model must now read it: a call that was undone has not happened. */
    private static Part.Result amend(Part.Result original, TurnResult.@Nullable Undo undo) {
        if (undo == null) {
            return original;
        }
        ToolResult result = original.result();
        List<Content> content = Stream.concat(Stream.of(Content.text(undo.detail())), result.content().stream())
                .toList();
        boolean error = result.error() || undo.status() == TurnResult.Status.UNDONE;
        return new Part.Result(
                original.call(),
                new ToolResult(content, result.structured(), error, result.extras()),
                original.extras());
    }
}
