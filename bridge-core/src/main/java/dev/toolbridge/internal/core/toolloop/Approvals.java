package dev.toolbridge.internal.core.toolloop;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ToolRun;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.turn.CallRunner;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.node.ObjectNode;

/**
 * Calls to hosted tools that wait for a later request to approve them. What runs is the stored call, never the client's
 * copy of it, and it runs once: a request that repeats an approval gets the first result.
 */
final class Approvals {
    private static final int VERSION = 1;

    private final Store store;
    private final Requester from;
    private final Duration timeToLive;

    Approvals(Store store, Requester from, Duration timeToLive) {
        this.store = store;
        this.from = from;
        this.timeToLive = timeToLive;
    }

    CompletableFuture<Void> request(String id, CatalogTool tool, ObjectNode arguments) {
        return put(
                id,
                Json.object()
                        .put("version", VERSION)
                        .put("source", tool.mount().name())
                        .put("tool", tool.definition().name())
                        .set("arguments", arguments));
    }

    /** Runs the approved call unless it has run, and tells {@code client}. Fails with a {@link ModelException} if it cannot. */
    CompletableFuture<ToolResult> run(String id, BridgeTools tools, Bill bill, EventSink client, CallContext context) {
        return store.get(key(id)).thenCompose(value -> {
            ObjectNode stored = value.map(bytes -> Json.without(StoredTurn.READER.read(bytes)))
                    .filter(json -> json.path("version").asInt(0) == VERSION)
                    .orElseThrow(() -> ModelException.badRequest("There is no request for approval \"" + Excerpt.of(id)
                            + "\" of this caller's, or it has expired"));
            HostedTools.Entry entry = tools.hosted()
                    .find(
                            stored.path("source").asString(""),
                            stored.path("tool").asString(""));
            if (entry == null) {
                throw ModelException.badRequest("The approved call is to "
                        + stored.path("tool").asString("") + ", which none of the request's MCP servers offers");
            }
            ToolRun run = new ToolRun(
                    TurnKeys.mintLongId(), entry.server().label(), entry.shownName(), stored.path("arguments"), id);
            return claim(id, stored)
                    .thenCompose(first -> {
                        client.accept(new Event.ToolStarted(run));
                        if (!first) {
                            return completedFuture(resultIn(stored));
                        }
                        bill.addCall();
                        return new CallRunner(
                                        Toolset.NOT_LOWERED,
                                        tools.catalog(),
                                        tools.core().pipeline(),
                                        context)
                                .run(Part.Call.of(run.id(), entry.tool().name(), run.arguments(), Extras.NONE))
                                .thenCompose(result -> remember(id, stored, result.result()));
                    })
                    .thenApply(result -> {
                        client.accept(new Event.ToolEnded(run, result));
                        return result;
                    });
        });
    }

    /** Whether it falls to this request to run the call. */
    private CompletableFuture<Boolean> claim(String id, ObjectNode stored) {
        if (stored.has("result")) {
            return completedFuture(false);
        }
        return store.add(key(id) + ":runs", 1, timeToLive).thenApply(count -> {
            if (count.value() > 1) {
                throw new ModelException(
                        409,
                        "The call that \"" + id + "\" approves has been started by another request",
                        ModelException.Remedy.NONE);
            }
            return true;
        });
    }

    private CompletableFuture<ToolResult> remember(String id, ObjectNode stored, ToolResult result) {
        String text = ResultParts.of(result).stream()
                .flatMap(part -> part instanceof Part.Text said ? Stream.of(said.text()) : Stream.empty())
                .collect(Collectors.joining("\n"));
        // The tool has run, so its result must reach the model even if it cannot be kept.
        return put(id, stored.put("result", text).put("error", result.error())).handle((kept, failure) -> result);
    }

    private static ToolResult resultIn(ObjectNode stored) {
        String text = stored.path("result").asString("");
        return stored.path("error").asBoolean(false) ? ToolResult.failure(text) : ToolResult.text(text);
    }

    private CompletableFuture<Void> put(String id, ObjectNode value) {
        return store.put(from.owner(), key(id), Json.bytes(value), timeToLive);
    }

    private String key(String id) {
        return "approval:" + from.context().principal().credentialTag(from.identity() + "\n" + id);
    }
}
