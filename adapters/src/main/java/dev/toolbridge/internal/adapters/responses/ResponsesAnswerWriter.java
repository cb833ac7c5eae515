package dev.toolbridge.internal.adapters.responses;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.AnswerChannel;
import dev.toolbridge.internal.adapters.inbound.AnswerWriter;
import dev.toolbridge.internal.adapters.inbound.BridgeObject;
import dev.toolbridge.internal.adapters.inbound.WireUsage;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.json.ForwardingWriter;
import dev.toolbridge.internal.core.json.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes an answer as a response or as its events, and has it stored before the client can ask for it. */
final class ResponsesAnswerWriter extends AnswerWriter {
    /** Codes of other APIs that say more to an agent than a status does. */
    private static final Set<String> AGENTS_CODES = Set.of("context_length_exceeded", "insufficient_quota");

    private static final Set<String> UNFINISHED = Set.of("queued", "in_progress");

    /** {@code events} is null for an item whose provider's own events are passed on. */
    private record OpenItem(int position, @Nullable ItemEvents events) {}

    private final ResponseEnvelope envelope;
    private final BiFunction<JsonNode, String, CompletableFuture<Boolean>> store;
    private final OutputItems items;
    private final Map<Integer, JsonNode> output = new TreeMap<>();

    /** By the index of a block, or by the id of a hosted call. */
    private final Map<Object, OpenItem> open = new HashMap<>();

    private JsonNode begun = Json.object();
    private JsonNode ended = Json.object();
    private int count;
    private int sequence;

    /** {@code store} takes the response and the name of its model. */
    ResponsesAnswerWriter(
            ChatRequest request,
            AnswerChannel channel,
            ResponseEnvelope envelope,
            BiFunction<JsonNode, String, CompletableFuture<Boolean>> store) {
        super(request, channel);
        this.envelope = envelope;
        this.store = store;
        this.items = new OutputItems(request.tools().own());
    }

    @Override
    protected void begin(List<JsonNode> wires) {
        for (JsonNode event : wires.isEmpty()
                ? List.of(OutputItems.typed("response.created"), OutputItems.typed("response.in_progress"))
                : wires) {
            begun = event.path("response");
            send(Json.without(event)
                    .set("response", response(begun, begun.path("status").asString("in_progress"))));
        }
    }

    @Override
    protected void start(int index, Block block, @Nullable JsonNode wire) {
        if (wire != null) {
            open.put(index, new OpenItem(count, null));
            pass(wire, count++, block);
            return;
        }
        ObjectNode item = write(block);
        if (item != null) {
            startItem(index, item, block.kind());
        }
    }

    private OpenItem startItem(Object key, ObjectNode item, Block.Kind kind) {
        OpenItem started = new OpenItem(count, request.stream() ? new ItemEvents(this::send, count, item, kind) : null);
        open.put(key, started);
        count++;
        return started;
    }

    @Override
    protected void grow(int index, String piece, @Nullable JsonNode wire) {
        OpenItem item = open.get(index);
        if (item != null && item.events() != null) {
            item.events().grow(piece);
        } else if (item != null && wire != null) {
            send(with(wire, "output_index", item.position()));
        }
    }

    @Override
    protected void end(int index, Block block, @Nullable JsonNode wire) {
        ObjectNode item = write(block);
        OpenItem started = open.get(index);
        if (item == null) {
            lose(block);
        } else if (started != null && started.events() == null) {
            open.remove(index);
            output.put(started.position(), item);
            pass(
                    requireNonNullElse(
                            wire, OutputItems.typed("response.output_item.done").set("item", item)),
                    started.position(),
                    block);
        } else if (started != null
                || own(block.wire()) != null
                || block.part() != null
                || !block.text().isEmpty()) {
            endItem(index, item, block);
        }
    }

    /** Starts the item too, unless that has been done. */
    private void endItem(Object key, ObjectNode item, Block block) {
        OpenItem started = open.containsKey(key) ? requireNonNull(open.get(key)) : startItem(key, item, block.kind());
        open.remove(key);
        output.put(
                started.position(),
                started.events() == null ? item : started.events().end(item, block.content()));
    }

    private @Nullable ObjectNode write(Block block) {
        JsonNode own = own(block.wire());
        return own == null ? items.of(block) : withCallId(own, block);
    }

    private static ObjectNode withCallId(JsonNode item, Block block) {
        return block.kind() == Block.Kind.CALL
                ? Json.without(item).put("call_id", block.call().id())
                : Json.without(item);
    }

    private void pass(JsonNode wire, int position, Block block) {
        send(Json.without(wire).put("output_index", position).set("item", withCallId(wire.path("item"), block)));
    }

    @Override
    protected void forward(JsonNode wire) {
        if (wire.path("response").has("output")) {
            ended = wire.path("response");
        } else if (Wire.text(wire, "type").matches("[\\w.]+") && !wire.has("response")) {
            send(Json.without(wire));
        }
    }

    @Override
    protected void hosted(Event event) {
        Block other = Block.of(Block.Kind.OTHER, "");
        if (event instanceof Event.ToolsListed listed) {
            endItem(listed.server(), OutputItems.listing(listed), other);
        } else if (event instanceof Event.ApprovalRequested asked) {
            endItem(asked.run().id(), OutputItems.approvalRequest(asked.run()), other);
        } else if (event instanceof Event.ToolStarted started && started.run().server() != null) {
            startItem(started.run().id(), OutputItems.hostedCall(started.run(), null), Block.Kind.OTHER);
        } else if (event instanceof Event.ToolEnded ended && ended.run().server() != null) {
            endItem(ended.run().id(), OutputItems.hostedCall(ended.run(), ended.result()), other);
        }
    }

    @Override
    public CompletableFuture<?> finish(Answer answer) {
        open();
        ObjectNode reply = answer.lastReply(ResponsesDialect.FORMAT);
        if (answer.replies().size() == 1 && ended.path("output").size() == output.size()) {
            // A provider's last event spells its items anew, with reasoning encrypted once more.
            output.replaceAll((position, item) -> item.has("call_id")
                            || !item.path("type")
                                    .equals(ended.path("output").path(position).path("type"))
                    ? item
                    : ended.path("output").get(position));
        }
        Answer.Ending ending = answer.ending() == Answer.Ending.TOOL_CALLS ? Answer.Ending.STOP : answer.ending();
        boolean holds = reply.has("status") && Answer.Ending.of(ResponsesApi.finish(reply)) == ending;
        ObjectNode response = response(
                reply, holds ? Wire.text(reply, "status") : ending == Answer.Ending.STOP ? "completed" : "incomplete");
        if (!holds && ending != Answer.Ending.STOP) {
            response.putObject("incomplete_details")
                    .put("reason", ending == Answer.Ending.LENGTH ? "max_output_tokens" : "content_filter");
        }
        if (!UNFINISHED.contains(Wire.text(response, "status"))) {
            response.set(
                    "usage",
                    requireNonNullElse(
                            WireUsage.sum(answer, ResponsesDialect.FORMAT, "usage"),
                            ResponseEnvelope.usage(answer.usage())));
        }
        ObjectNode report = report(answer);
        return store.apply(
                        response.set(BridgeObject.KEY, report), answer.report().model())
                .thenAccept(kept -> {
                    if (!kept) {
                        report.withArrayProperty("notes")
                                .add(
                                        "The response was not stored: it is larger than limits.maxBodyBytes, or the store is down");
                    }
                    if (request.stream()) {
                        send(OutputItems.typed(
                                        Wire.text(response, "status").equals("incomplete")
                                                ? "response.incomplete"
                                                : "response.completed")
                                .set("response", response));
                    } else {
                        channel.respond(response);
                    }
                });
    }

    /** OpenAI's SDKs throw on the first event, and agents such as Codex read only the second. */
    @Override
    public void fail(ModelException failure, ObjectNode errorBody) {
        ObjectNode cause = Json.without(errorBody.path("error"));
        boolean hasCode = cause.path("code").isString();
        boolean keepsCode = hasCode && (own(failure.wire()) != null || AGENTS_CODES.contains(Wire.text(cause, "code")));
        ObjectNode error = keepsCode ? cause : Json.copy(cause).put("code", code(failure.status()));
        send(Json.copy(hasCode ? cause : error)
                .setAll(errorBody)
                .put("type", "error")
                .set("error", error));
        send(OutputItems.typed("response.failed")
                .set(
                        "response",
                        response(begun, "failed").set("error", error).setAll(errorBody.retain(BridgeObject.KEY))));
    }

    /** A stream has no status, so agents tell from the code whether to ask again, which would run the tools again. */
    private static String code(int status) {
        return status == 429
                ? "rate_limit_exceeded"
                : status >= 500 || status == 408 || status == 409 ? "server_error" : "invalid_prompt";
    }

    private ObjectNode response(JsonNode own, String status) {
        return envelope.around(own, model(own, "model"), status, Json.array().addAll(output.values()));
    }

    private void send(JsonNode event) {
        channel.send(Wire.text(event, "type"), ForwardingWriter.bytes(with(event, "sequence_number", sequence++)));
    }
}
