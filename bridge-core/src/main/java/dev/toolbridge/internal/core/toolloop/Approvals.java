package dev.toolbridge.internal.core.toolloop;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Approver;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Futures;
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
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.turn.CallRunner;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Calls to hosted tools that wait for a later request to approve them. What runs is the stored call, never the client's
 * copy of it, and it runs once: a request that repeats an approval gets the first result.
 */
final class Approvals {
    private static final int VERSION = 1;

    /** A long history repeats its old refusals, which are on record already. */
    private static final int MAX_DECLINES_READ = 32;

    private final Pipeline pipeline;
    private final Store store;
    private final Requester from;
    private final Duration timeToLive;

    Approvals(Pipeline pipeline, Store store, Requester from, Duration timeToLive) {
        this.pipeline = pipeline;
        this.store = store;
        this.from = from;
        this.timeToLive = timeToLive;
    }

    /** Completes with the arguments that the client is to be shown. */
    CompletableFuture<ObjectNode> request(String id, CatalogTool tool, ObjectNode arguments) {
        return put(
                        id,
                        Json.object()
                                .put("version", VERSION)
                                .put("source", tool.mount().name())
                                .put("tool", tool.definition().name())
                                .set("arguments", arguments))
                .thenCompose(stored -> pipeline.preview(tool, arguments, from.memory()));
    }

    /** Puts each refusal on record once, and keeps a later approval from running its call. Never fails. */
    CompletableFuture<?> decline(List<String> ids, HostedTools tools) {
        return Futures.all(ids.stream()
                .skip(Math.max(0, ids.size() - MAX_DECLINES_READ))
                .map(id -> load(id).thenCompose(
                                stored -> stored.isEmpty() ? completedFuture(null) : decline(id, stored.get(), tools))
                        .exceptionally(storeDownOrClaimed -> null))
                .toList());
    }

    private CompletableFuture<Void> decline(String id, ObjectNode stored, HostedTools tools) {
        HostedTools.Entry entry = entryOf(stored, tools);
        if (entry == null || stored.has("result")) {
            return completedFuture(null);
        }
        return claim(id, stored)
                .thenCompose(first -> {
                    pipeline.recordDeclined(
                            entry.tool(),
                            Json.objectAt(stored, "arguments"),
                            from.context().withId(id));
                    return remember(
                            id,
                            stored,
                            ToolResult.failure(
                                    CallException.declined(entry.shownName()).getMessage()));
                })
                .thenRun(() -> {});
    }

    private CompletableFuture<Optional<ObjectNode>> load(String id) {
        return store.get(key(id))
                .thenApply(value -> value.map(bytes -> StoredJson.read(bytes, VERSION))
                        .filter(JsonNode::isObject)
                        .map(json -> Json.without(json)));
    }

    private static HostedTools.@Nullable Entry entryOf(ObjectNode stored, HostedTools tools) {
        return tools.find(
                stored.path("source").asString(""), stored.path("tool").asString(""));
    }

    /** Runs the approved call unless it has run, and tells {@code client}. Fails with a {@link ModelException} if it cannot. */
    CompletableFuture<ToolResult> run(String id, BridgeTools tools, Bill bill, EventSink client, CallContext context) {
        return load(id).thenCompose(value -> {
            ObjectNode stored = value.orElseThrow(() -> ModelException.badRequest(
                    "There is no request for approval \"" + Excerpt.of(id) + "\" of this caller's, or it has expired"));
            HostedTools.Entry entry = entryOf(stored, tools.hosted());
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
                                        pipeline,
                                        context.with(
                                                context.cancellation(),
                                                CallListener.approved(Approver.CALLER, context.listener())))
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
        // While the shared store is down, each replica would count itself first.
        return store.withoutFallback().add(key(id) + ":runs", 1, timeToLive).thenApply(count -> {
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
