package dev.toolbridge.internal.adapters.anthropic;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.AnswerChannel;
import dev.toolbridge.internal.adapters.inbound.AnswerWriter;
import dev.toolbridge.internal.adapters.inbound.BridgeObject;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.adapters.inbound.WireUsage;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Citation;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ToolRun;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.ForwardingWriter;
import dev.toolbridge.internal.core.json.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes an answer as a message or as its events. */
final class MessagesAnswerWriter extends AnswerWriter {
    private static final Set<String> STOP_FIELDS = Set.of("stop_reason", "stop_sequence", "stop_details", "container");

    /** {@code position} is the block's index in the answer. */
    private record OpenBlock(Block.Kind kind, int position) {}

    private final ArrayNode content = Json.array();
    private final Map<Integer, OpenBlock> open = new HashMap<>();
    private ObjectNode begun = Json.object();
    private int count;
    private boolean refused;

    MessagesAnswerWriter(ChatRequest request, AnswerChannel channel) {
        super(request, channel);
    }

    @Override
    protected void begin(List<JsonNode> wires) {
        begun = message(wires.isEmpty() ? Json.object() : wires.get(0).path("message"));
        send(Json.object().put("type", "message_start").set("message", begun));
    }

    private ObjectNode message(JsonNode own) {
        return Json.object()
                .put("id", mintId("msg_"))
                .put("type", "message")
                .put("role", "assistant")
                .put("model", "")
                .set("content", Json.array())
                .putNull("stop_reason")
                .putNull("stop_sequence")
                .set("usage", usage(Usage.NONE))
                .setAll(Json.without(own))
                .put("model", model(own, "model"));
    }

    @Override
    protected void start(int index, Block block, @Nullable JsonNode wire) {
        ObjectNode begins = wire != null ? Json.without(wire.path("content_block")) : write(block);
        if (begins == null) {
            return;
        }
        if (wire == null) {
            switch (block.kind()) {
                case TEXT, REFUSAL -> begins.put("text", "").remove("citations");
                case THINKING ->
                    Stream.of("thinking", "signature").filter(begins::has).forEach(field -> begins.put(field, ""));
                case CALL -> begins.putObject("input");
                case MEDIA, OTHER -> {}
            }
        } else if (block.kind() == Block.Kind.CALL) {
            begins.put("id", block.call().id());
        }
        open.put(index, new OpenBlock(block.kind(), count));
        sendAt(
                count++,
                (wire == null ? event("content_block_start") : Json.without(wire)).set("content_block", begins));
    }

    @Override
    protected void grow(int index, String piece, @Nullable JsonNode wire) {
        OpenBlock block = open.get(index);
        if (block == null || (wire != null && wire.isMissingNode())) {
            return;
        }
        if (wire != null) {
            send(with(wire, "index", block.position()));
            return;
        }
        sendDelta(
                block,
                switch (block.kind()) {
                    case THINKING -> event("thinking_delta").put("thinking", piece);
                    case CALL -> event("input_json_delta").put("partial_json", piece);
                    default -> event("text_delta").put("text", piece);
                });
    }

    @Override
    protected void end(int index, Block block, @Nullable JsonNode wire) {
        refused |= block.kind() == Block.Kind.REFUSAL;
        OpenBlock started = open.remove(index);
        ObjectNode whole = wire == null ? write(block) : Json.object();
        if (whole == null) {
            lose(block);
        } else if (started != null) {
            if (!Wire.text(whole, "signature").isEmpty()) {
                sendDelta(started, event("signature_delta").set("signature", whole.get("signature")));
            }
            whole.path("citations")
                    .forEach(citation ->
                            sendDelta(started, event("citations_delta").set("citation", citation)));
            sendAt(started.position(), wire == null ? event("content_block_stop") : Json.without(wire));
        } else if (own(block.wire()) != null || !block.content().isEmpty()) {
            content.add(whole);
        }
    }

    /** Null for a block that the API has no place for. */
    private @Nullable ObjectNode write(Block block) {
        JsonNode own = own(block.wire());
        if (own != null) {
            return block.kind() == Block.Kind.CALL
                    ? Json.without(own).put("id", block.call().id())
                    : Json.without(own);
        }
        return switch (block.kind()) {
            case TEXT, REFUSAL -> text(block);
            case THINKING -> event("thinking").put("thinking", block.text()).put("signature", Requests.OWN_SIGNATURE);
            case CALL ->
                event("tool_use")
                        .put("id", block.call().id())
                        .put("name", block.call().name())
                        .set("input", Wire.argumentObject(block.call()))
                        .set("caller", event("direct"));
            case MEDIA, OTHER -> null;
        };
    }

    private static ObjectNode text(Block block) {
        ObjectNode json = event("text").put("text", block.text());
        for (Citation citation : block.citations()) {
            json.withArrayProperty("citations")
                    .add(event("web_search_result_location")
                            .put("url", citation.url())
                            .put("title", citation.title())
                            .put("cited_text", "")
                            .put("encrypted_index", Requests.OWN_SIGNATURE));
        }
        return json;
    }

    @Override
    protected void forward(JsonNode wire) {
        if (Wire.text(wire, "type").matches("[\\w.]+")) {
            send(Json.without(wire));
        }
    }

    @Override
    protected void hosted(Event event) {
        if (event instanceof Event.ToolStarted started && started.run().server() != null) {
            sendWhole(use(started.run()));
        } else if (event instanceof Event.ToolEnded ended && ended.run().server() != null) {
            ObjectNode result = event("mcp_tool_result")
                    .put("tool_use_id", OwnBlocks.MCP_ID_PREFIX + ended.run().id())
                    .put("is_error", ended.result().error());
            result.putArray("content")
                    .add(event("text").put("text", ResultParts.joined(ResultParts.of(ended.result()))));
            if (request.stream()) {
                sendWhole(result);
            } else {
                content.add(use(ended.run())).add(result);
            }
        }
    }

    private static ObjectNode use(ToolRun run) {
        return event("mcp_tool_use")
                .put("id", OwnBlocks.MCP_ID_PREFIX + run.id())
                .put("name", run.tool())
                .put("server_name", run.server())
                .set("input", run.arguments().isObject() ? run.arguments() : Json.object());
    }

    private void sendWhole(ObjectNode block) {
        OpenBlock at = new OpenBlock(Block.Kind.OTHER, count++);
        JsonNode input = block.get("input");
        sendAt(
                at.position(),
                event("content_block_start")
                        .set("content_block", input == null ? block : block.set("input", Json.object())));
        if (input != null) {
            sendDelta(at, event("input_json_delta").put("partial_json", Json.text(input)));
        }
        sendAt(at.position(), event("content_block_stop"));
    }

    @Override
    public CompletableFuture<?> finish(Answer answer) {
        ObjectNode reply = answer.lastReply(AnthropicDialect.FORMAT);
        ObjectNode message = message(reply)
                .set("content", content)
                .put("stop_reason", stopReason(answer.ending(), Wire.text(reply, "stop_reason")))
                .set(
                        "usage",
                        requireNonNullElse(
                                WireUsage.sum(answer, AnthropicDialect.FORMAT, "usage"), usage(answer.usage())))
                .set(BridgeObject.KEY, report(answer));
        if (!request.stream()) {
            channel.respond(message);
            return completedFuture(null);
        }
        open();
        ObjectNode last = event("message_delta").set("delta", Json.copy(message).retain(STOP_FIELDS));
        Json.without(message, "id", "type", "role", "model", "content").forEachEntry((key, value) -> {
            if (!STOP_FIELDS.contains(key) && (key.equals("usage") || !value.equals(begun.get(key)))) {
                last.set(key, value);
            }
        });
        send(last);
        send(event("message_stop"));
        return completedFuture(null);
    }

    private String stopReason(Answer.Ending ending, String providers) {
        boolean holds = Answer.Ending.of(MessagesApi.finish(providers)) == ending
                && !providers.isEmpty()
                && !providers.equals("tool_use");
        return holds
                ? providers
                : switch (ending) {
                    case STOP -> refused ? "refusal" : "end_turn";
                    case TOOL_CALLS -> "tool_use";
                    case LENGTH -> "max_tokens";
                    case CONTENT_FILTER -> "refusal";
                };
    }

    private static ObjectNode usage(Usage usage) {
        ObjectNode json = Json.object()
                .put("input_tokens", usage.input() - usage.cachedInput() - usage.cacheWrite())
                .put("cache_creation_input_tokens", usage.cacheWrite())
                .put("cache_read_input_tokens", usage.cachedInput())
                .put("output_tokens", usage.output());
        return usage.reasoning() > 0
                ? json.set("output_tokens_details", Json.object().put("thinking_tokens", usage.reasoning()))
                : json;
    }

    @Override
    public void fail(ModelException failure, ObjectNode errorBody) {
        send(errorBody.put("type", "error"));
    }

    private static ObjectNode event(String type) {
        return Json.object().put("type", type);
    }

    private void sendDelta(OpenBlock block, ObjectNode delta) {
        sendAt(block.position(), event("content_block_delta").put("index", 0).set("delta", delta));
    }

    private void sendAt(int position, ObjectNode event) {
        send(event.put("index", position));
    }

    private void send(JsonNode event) {
        channel.send(Wire.text(event, "type"), ForwardingWriter.bytes(event));
    }
}
