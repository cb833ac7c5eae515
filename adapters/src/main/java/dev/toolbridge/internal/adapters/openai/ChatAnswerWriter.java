package dev.toolbridge.internal.adapters.openai;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.AnswerChannel;
import dev.toolbridge.internal.adapters.inbound.AnswerWriter;
import dev.toolbridge.internal.adapters.inbound.BridgeObject;
import dev.toolbridge.internal.adapters.inbound.WireUsage;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.ForwardingWriter;
import dev.toolbridge.internal.core.json.Json;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Writes an answer as a chat completion or as its chunks. */
final class ChatAnswerWriter extends AnswerWriter {
    private static final String CHUNK = "chat.completion.chunk";
    private static final byte[] DONE = "[DONE]".getBytes(US_ASCII);

    /** {@code position} is a call's index among the answer's. */
    private record OpenBlock(Block block, int position, boolean sentWhole) {}

    private final boolean legacy;
    private final List<Block> blocks = new ArrayList<>();
    private final Map<Integer, OpenBlock> open = new HashMap<>();
    private final ArrayNode logprobs = Json.array();
    private final ObjectNode identity = Json.object();
    private @Nullable TextChunks textChunks;
    private int calls;
    private int textLength;

    /** Whether chunks of the provider's own have been sent, which bring their citations with them. */
    private boolean passedOn;

    ChatAnswerWriter(ChatRequest request, AnswerChannel channel, Instant now) {
        super(request, channel);
        this.legacy = request.original().echo().derivedId() != null;
        identity.put("id", mintId("chatcmpl-")).put("object", "").put("created", now.getEpochSecond());
    }

    @Override
    protected void begin(List<JsonNode> wires) {
        JsonNode first = wires.isEmpty() ? Json.object() : wires.get(0);
        // Azure opens with a chunk that has neither an id nor a choice.
        if (!Wire.text(first, "id").isEmpty()) {
            identity.setAll(Json.without(first).retain("id", "created"));
        }
        send(chunk(first, Json.object().put("role", "assistant").put("content", "")));
    }

    @Override
    protected void start(int index, Block block, @Nullable JsonNode wire) {
        textChunks = null;
        boolean isCall = block.kind() == Block.Kind.CALL;
        open.put(index, new OpenBlock(block, isCall ? calls++ : 0, false));
        if (isCall) {
            Part.Call call = block.call();
            sendCall(
                    calls - 1,
                    ChatWriter.call(Part.Call.of(call.id(), call.name(), StringNode.valueOf(""), Extras.NONE)
                            .withFreeform(call.freeform())));
        }
    }

    @Override
    protected void startWhole(int index, Block block) {
        if (block.kind() == Block.Kind.CALL) {
            open.put(index, new OpenBlock(block, calls, true));
            sendCall(calls++, Json.without(ChatMessage.call(block), "index"));
        } else {
            start(index, block, null);
        }
    }

    @Override
    protected void grow(int index, String piece, @Nullable JsonNode wire) {
        OpenBlock started = requireNonNull(open.get(index));
        if (started.sentWhole()) {
            return;
        }
        String text = piece;
        if (started.block().kind() == Block.Kind.TEXT) {
            text = inParagraphs(piece);
            textLength += text.length();
        }
        if (wire != null) {
            pass(wire, text.length() > piece.length() ? text : null);
            return;
        }
        switch (started.block().kind()) {
            case TEXT -> sendText(text);
            case THINKING -> sendDelta(Json.object().put("reasoning_content", piece));
            case REFUSAL -> sendDelta(Json.object().put("refusal", piece));
            case CALL ->
                sendCall(
                        started.position(),
                        started.block().call().freeform()
                                ? Json.object().set("custom", Json.object().put("input", piece))
                                : Json.object().set("function", Json.object().put("arguments", piece)));
            case MEDIA, OTHER -> {}
        }
    }

    @Override
    protected void end(int index, Block block, @Nullable JsonNode wire) {
        OpenBlock started = open.remove(index);
        if (!passedOn) {
            logprobs.addAll(block.logprobs());
        }
        if (block.kind() == Block.Kind.OTHER
                || (block.kind() == Block.Kind.MEDIA && !block.media().isImage())) {
            lose(block);
        } else if (started == null) {
            blocks.add(block);
        } else if (block.kind() == Block.Kind.CALL) {
            ObjectNode extras = Json.without(ChatMessage.call(block), "id", "type", "index", "function", "custom");
            if (!extras.isEmpty() && !started.sentWhole()) {
                sendCall(started.position(), extras);
            }
        } else if (wire == null && block.kind() == Block.Kind.MEDIA) {
            sendDelta(Json.object().set("images", Json.array().add(ChatMessage.image(block))));
        } else if (!block.citations().isEmpty() && (block.wire() != null || !passedOn)) {
            sendDelta(Json.object()
                    .set(
                            "annotations",
                            ChatMessage.annotations(
                                    block, textLength - block.text().length())));
        }
    }

    @Override
    protected void forward(JsonNode wire) {
        pass(wire, null);
    }

    private void sendText(String text) {
        if (textChunks == null) {
            textChunks =
                    new TextChunks(content -> chunk(Json.object(), Json.object().put("content", content)));
        }
        channel.send(null, textChunks.of(text));
    }

    private void pass(JsonNode wire, @Nullable String newText) {
        if (wire.isMissingNode()) {
            return;
        }
        passedOn = true;
        JsonNode delta = wire.path("choices").path(0).path("delta");
        boolean hasNewText = newText != null && delta.path("content").isString();
        send(!hasNewText && belongsToAnswer(wire) ? wire : passed(wire, hasNewText ? newText : null));
    }

    /** Whether {@link #passed} would find nothing to change or take out but nulls. */
    private boolean belongsToAnswer(JsonNode chunk) {
        JsonNode choice = chunk.path("choices").path(0);
        JsonNode delta = choice.path("delta");
        return identity.path("id").equals(chunk.get("id"))
                && identity.path("created").equals(chunk.get("created"))
                && Wire.text(chunk, "object").equals(CHUNK)
                && Wire.text(chunk, "model").equals(model(chunk, "model"))
                && !chunk.hasNonNull("usage")
                && !chunk.has(BridgeObject.KEY)
                && chunk.path("choices").size() == 1
                && choice.has("index")
                && choice.path("finish_reason").isNull()
                && !choice.hasNonNull("native_finish_reason")
                && delta.isObject()
                && !delta.has("role")
                && !delta.has("tool_calls")
                && !delta.has("function_call");
    }

    /** A provider's chunk, less what belongs to a round rather than to the answer. */
    private ObjectNode passed(JsonNode wire, @Nullable String newText) {
        JsonNode choice = wire.path("choices").path(0);
        ObjectNode delta = Json.without(choice.path("delta"), "role", "tool_calls", "function_call");
        ObjectNode chunk = chunk(wire, newText == null ? delta : delta.put("content", newText));
        ((ObjectNode) chunk.path("choices").path(0))
                .setAll(Json.without(choice, "delta", "finish_reason", "native_finish_reason"));
        return chunk;
    }

    private void sendCall(int position, ObjectNode call) {
        sendDelta(
                legacy
                        ? Json.object().set("function_call", call.path("function"))
                        : Json.object()
                                .set(
                                        "tool_calls",
                                        Json.array()
                                                .add(Json.object()
                                                        .put("index", position)
                                                        .setAll(call))));
    }

    @Override
    public CompletableFuture<?> finish(Answer answer) {
        ObjectNode reply = answer.lastReply(ChatDialect.FORMAT);
        ObjectNode choice = Json.object()
                .put("index", 0)
                .setAll(Json.without(reply.path("choices").path(0), "message"));
        choice.put("finish_reason", finishReason(answer.ending(), Wire.text(choice, "finish_reason")));
        if (!logprobs.isEmpty() && !choice.hasNonNull("logprobs")) {
            choice.putObject("logprobs").putNull("refusal").set("content", logprobs);
        }
        JsonNode counted = WireUsage.sum(answer, ChatDialect.FORMAT, "usage");
        // Some servers leave the total out, and OpenAI's clients require it.
        JsonNode usage = counted == null
                ? usage(answer.usage())
                : Json.without(counted).put("total_tokens", answer.usage().total());
        if (!request.stream()) {
            identity.setAll(Json.copy(reply).retain("id", "created"));
            choice.set(
                            "message",
                            new ChatMessage(blocks, legacy)
                                    .over(Json.without(
                                            reply.path("choices").path(0).path("message"))))
                    .putIfAbsent("logprobs", NullNode.getInstance());
            channel.respond(envelope(reply, "chat.completion")
                    .set("choices", Json.array().add(choice))
                    .set("usage", usage)
                    .set(BridgeObject.KEY, report(answer)));
            return completedFuture(null);
        }
        open();
        ObjectNode last = envelope(reply, CHUNK).set(BridgeObject.KEY, report(answer));
        send(last.set("choices", Json.array().add(choice.set("delta", Json.object()))));
        if (request.original()
                .body()
                .path("stream_options")
                .path("include_usage")
                .asBoolean(false)) {
            send(last.set("choices", Json.array()).set("usage", usage));
        }
        channel.send(null, DONE);
        return completedFuture(null);
    }

    private String finishReason(Answer.Ending ending, String providers) {
        if (ending == Answer.Ending.TOOL_CALLS) {
            return legacy ? "function_call" : "tool_calls";
        }
        boolean holds = Answer.Ending.of(ChatApi.finish(providers)) == ending
                && !providers.isEmpty()
                && !providers.endsWith("_calls")
                && !providers.endsWith("_call");
        return holds ? providers : ending.name().toLowerCase(Locale.ROOT);
    }

    private static ObjectNode usage(Usage usage) {
        ObjectNode json = Json.object()
                .put("prompt_tokens", usage.input())
                .put("completion_tokens", usage.output())
                .put("total_tokens", usage.total());
        if (usage.cachedInput() > 0 || usage.cacheWrite() > 0) {
            json.putObject("prompt_tokens_details").put("cached_tokens", usage.cachedInput());
        }
        if (usage.cacheWrite() > 0) {
            json.withObjectProperty("prompt_tokens_details").put("cache_write_tokens", usage.cacheWrite());
        }
        if (usage.reasoning() > 0) {
            json.putObject("completion_tokens_details").put("reasoning_tokens", usage.reasoning());
        }
        return json;
    }

    /** It gets no {@code [DONE]}. */
    @Override
    public void fail(ModelException failure, ObjectNode errorBody) {
        send(errorBody);
    }

    /** The answer's id and model, and the other fields of a provider's chunk or response. */
    private ObjectNode envelope(JsonNode own, String kind) {
        return Json.copy(identity)
                .put("object", kind)
                .put("model", model(own, "model"))
                .setAll(Json.without(own, "id", "object", "created", "model", "choices", "usage", BridgeObject.KEY));
    }

    private ObjectNode chunk(JsonNode own, ObjectNode delta) {
        ObjectNode chunk = envelope(own, CHUNK);
        chunk.putArray("choices")
                .addObject()
                .put("index", 0)
                .set("delta", delta)
                .putNull("finish_reason");
        return chunk;
    }

    private void sendDelta(ObjectNode delta) {
        send(chunk(Json.object(), delta));
    }

    private void send(JsonNode chunk) {
        channel.send(null, ForwardingWriter.bytes(chunk));
    }
}
