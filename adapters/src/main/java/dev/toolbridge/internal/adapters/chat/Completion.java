package dev.toolbridge.internal.adapters.chat;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.CallIds;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Writes the one answer to a chat request, whole or as chunks, however many rounds lie behind it. */
public final class Completion {
    private static final byte[] TEXT_END = "},\"finish_reason\":null}]}".getBytes(US_ASCII);

    private final ChatRequest request;
    private final String id = "chatcmpl-" + CallIds.mint() + CallIds.mint() + CallIds.mint();
    private final long created = Instant.now().getEpochSecond();
    private String model = "";
    private byte @Nullable [] textStart;

    public Completion(ChatRequest request) {
        this.request = request;
    }

    /** Names the model in what is written from now on. */
    public void setModel(String name) {
        if (!model.equals(name)) {
            model = name;
            textStart = null;
        }
    }

    /** {@code calls} are the client's, under the ids that it is given. */
    public ObjectNode whole(Answer answer, List<Part.Call> calls, Usage usage, ObjectNode report) {
        ObjectNode message = Json.object()
                .put("role", "assistant")
                .put("content", answer.text().isEmpty() && !calls.isEmpty() ? null : answer.text())
                .putNull("refusal");
        answer.turn().messages().forEach(said -> said.extras().onto(ChatDialect.FORMAT, message));
        if (message.hasNonNull("refusal") && answer.text().equals(Json.string(message, "refusal"))) {
            message.putNull("content");
        }
        if (!calls.isEmpty()) {
            message.setAll(calls(calls, false));
        }
        Extras extras = answer.turn().extras();
        ObjectNode response = envelope("chat.completion").setAll(extras.unknown());
        response.putArray("choices")
                .addObject()
                .put("index", 0)
                .set("message", message)
                .set("logprobs", extras.spelling().get("logprobs"))
                .put("finish_reason", finishReason(answer));
        return response.set("usage", usage(usage)).set("toolbridge", report);
    }

    public byte[] opening() {
        return Json.bytes(chunk(Json.object().put("role", "assistant").put("content", ""), null));
    }

    /** The hot path: all of a chunk but its text is written once. */
    public byte[] text(String text) {
        if (textStart == null) {
            String envelope = Json.text(envelope("chat.completion.chunk"));
            textStart = (envelope.substring(0, envelope.length() - 1)
                            + ",\"choices\":[{\"index\":0,\"delta\":{\"content\":")
                    .getBytes(UTF_8);
        }
        byte[] quoted = isPlain(text) ? ('"' + text + '"').getBytes(UTF_8) : Json.bytes(StringNode.valueOf(text));
        return ByteBuffer.allocate(textStart.length + quoted.length + TEXT_END.length)
                .put(textStart)
                .put(quoted)
                .put(TEXT_END)
                .array();
    }

    private static boolean isPlain(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < ' ' || c == '"' || c == '\\' || Character.isSurrogate(c)) {
                return false;
            }
        }
        return true;
    }

    /** A chunk with a provider's own fields of the delta, and its log probabilities. */
    public byte[] aside(Extras fields) {
        ObjectNode chunk = chunk(fields.unknown(), null);
        ((ObjectNode) chunk.path("choices").path(0)).setAll(fields.spelling());
        return Json.bytes(chunk);
    }

    /** The chunks after the last text. */
    public List<ObjectNode> closing(Answer answer, List<Part.Call> calls, Usage usage, ObjectNode report) {
        List<ObjectNode> chunks = new ArrayList<>();
        if (!calls.isEmpty()) {
            chunks.add(chunk(calls(calls, true), null));
        }
        chunks.add(chunk(Json.object(), finishReason(answer)).set("toolbridge", report));
        if (request.streamsUsage()) {
            chunks.add(envelope("chat.completion.chunk")
                    .set("choices", Json.array())
                    .set("usage", usage(usage))
                    .set("toolbridge", report));
        }
        return chunks;
    }

    private ObjectNode envelope(String kind) {
        return Json.object()
                .put("id", id)
                .put("object", kind)
                .put("created", created)
                .put("model", model);
    }

    private ObjectNode chunk(ObjectNode delta, @Nullable String finishReason) {
        ObjectNode chunk = envelope("chat.completion.chunk");
        chunk.putArray("choices")
                .addObject()
                .put("index", 0)
                .set("delta", delta)
                .put("finish_reason", finishReason);
        return chunk;
    }

    /** The field of a message that holds {@code calls}. */
    private ObjectNode calls(List<Part.Call> calls, boolean indexed) {
        boolean legacy = request.legacy() != null;
        JsonNode message = (legacy ? ChatDialect.LEGACY : ChatDialect.PLAIN)
                .writeMessages(List.of(Message.of(Message.Role.ASSISTANT, calls)), Notes.IGNORED)
                .path("messages")
                .path(0);
        for (int i = 0; indexed && !legacy && i < calls.size(); i++) {
            ((ObjectNode) message.path("tool_calls").path(i)).put("index", i);
        }
        return Json.without(message, "role", "content");
    }

    private String finishReason(Answer answer) {
        if (!answer.clientCalls().isEmpty() && answer.turn().finish() == ModelTurn.Finish.STOP) {
            return request.legacy() == null ? "tool_calls" : "function_call";
        }
        return answer.stop() == Answer.Stop.MAX_COST
                ? "length"
                : answer.turn().finish().name().toLowerCase(Locale.ROOT);
    }

    private static ObjectNode usage(Usage usage) {
        ObjectNode json = Json.object()
                .put("prompt_tokens", usage.input())
                .put("completion_tokens", usage.output())
                .put("total_tokens", usage.total());
        if (usage.cachedInput() > 0) {
            json.putObject("prompt_tokens_details").put("cached_tokens", usage.cachedInput());
        }
        if (usage.reasoning() > 0) {
            json.putObject("completion_tokens_details").put("reasoning_tokens", usage.reasoning());
        }
        return json;
    }
}
