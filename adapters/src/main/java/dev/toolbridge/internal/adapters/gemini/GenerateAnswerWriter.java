package dev.toolbridge.internal.adapters.gemini;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.AnswerChannel;
import dev.toolbridge.internal.adapters.inbound.AnswerWriter;
import dev.toolbridge.internal.adapters.inbound.BridgeObject;
import dev.toolbridge.internal.adapters.inbound.WireUsage;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Citation;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes an answer as one response of Gemini's or as partial ones. */
final class GenerateAnswerWriter extends AnswerWriter {
    private static final class OpenBlock {
        final Block block;
        boolean passedOn;

        OpenBlock(Block block) {
            this.block = block;
        }
    }

    private final boolean inList;
    private final boolean toGoogleSdk;
    private final ArrayNode parts = Json.array();
    private final Map<Integer, OpenBlock> open = new HashMap<>();
    private final List<JsonNode> logprobs = new ArrayList<>();
    private final ObjectNode grounding = Json.object();
    private String id = mintId("");
    private int textBytes;

    /** {@code inList} is for the streaming route without {@code alt=sse}, whose answer is a list of responses. */
    GenerateAnswerWriter(ChatRequest request, AnswerChannel channel, boolean inList, boolean toGoogleSdk) {
        super(request, channel);
        this.inList = inList;
        this.toGoogleSdk = toGoogleSdk;
    }

    @Override
    protected void begin(List<JsonNode> wires) {
        id = wires.isEmpty() ? id : wires.get(0).path("responseId").asString(id);
        channel.open(false);
    }

    @Override
    protected void start(int index, Block block, @Nullable JsonNode wire) {
        open.put(index, new OpenBlock(block));
    }

    @Override
    protected void grow(int index, String piece, @Nullable JsonNode wire) {
        OpenBlock started = requireNonNull(open.get(index));
        Block.Kind kind = started.block.kind();
        // Calls arrive whole in this API, and so does a part that the provider sent whole.
        if (kind == Block.Kind.CALL || kind == Block.Kind.OTHER || own(started.block.wire()) != null) {
            return;
        }
        String text = kind == Block.Kind.THINKING ? piece : inParagraphs(piece);
        started.passedOn = true;
        if (wire == null || text.length() > piece.length()) {
            sendPart(text(kind, wire == null ? text : text.substring(0, text.length() - piece.length())));
        }
        if (wire != null) {
            forward(wire);
        }
    }

    @Override
    protected void end(int index, Block block, @Nullable JsonNode wire) {
        OpenBlock started = open.remove(index);
        if (block.kind() == Block.Kind.TEXT) {
            ground(block);
            logprobs.addAll(block.logprobs());
        }
        ObjectNode part = started != null && started.passedOn ? null : write(block);
        if (part != null && request.stream()) {
            sendPart(part);
        } else if (part != null) {
            parts.add(part);
        }
    }

    /** Null for a block that says nothing in this API. */
    private @Nullable ObjectNode write(Block block) {
        JsonNode own = own(block.wire());
        if (block.kind() == Block.Kind.CALL) {
            Part.Call call = block.call();
            String key = own == null ? "functionCall" : ProtoJson.key(own, "functionCall");
            ObjectNode function = own != null
                    ? Json.without(own.path(key))
                    : Json.object().put("name", call.name()).set("args", Wire.argumentObject(call));
            // The history may go on to a Gemini model, which wants a signature on each turn with calls.
            ObjectNode part = own != null
                    ? Json.without(own)
                    : Json.object()
                            .put("thoughtSignature", requireNonNullElse(call.signature(), GeminiDialect.UNSIGNED));
            return part.set(key, call.id().isEmpty() ? function : function.put("id", call.id()));
        }
        if (own != null) {
            return Json.without(own);
        }
        if (block.kind() == Block.Kind.MEDIA) {
            ObjectNode part = Json.object();
            GeminiWriter.media(block.media(), part);
            return part;
        }
        if (block.kind() == Block.Kind.OTHER) {
            lose(block);
        }
        return block.content().isEmpty() ? null : text(block.kind(), block.text());
    }

    private static ObjectNode text(Block.Kind kind, String text) {
        return kind == Block.Kind.THINKING
                ? Json.object().put("text", text).put("thought", true)
                : Json.object().put("text", text);
    }

    /** Gathers another API's citations. A segment's offsets count the bytes of the whole text. */
    private void ground(Block block) {
        String text = block.text();
        for (Citation citation : block.citations()) {
            int end = Math.max(0, Math.min(citation.end(), text.length()));
            int start = Math.max(0, Math.min(citation.start(), end));
            ArrayNode pages = grounding.withArrayProperty("groundingChunks");
            ObjectNode support =
                    grounding.withArrayProperty("groundingSupports").addObject();
            support.putObject("segment")
                    .put("startIndex", textBytes + bytes(text.substring(0, start)))
                    .put("endIndex", textBytes + bytes(text.substring(0, end)))
                    .put("text", text.substring(start, end));
            support.putArray("groundingChunkIndices").add(pages.size());
            pages.addObject().putObject("web").put("uri", citation.url()).put("title", citation.title());
        }
        textBytes += bytes(text);
    }

    private static int bytes(String text) {
        return text.getBytes(UTF_8).length;
    }

    @Override
    protected void forward(JsonNode wire) {
        send(response(wire));
    }

    @Override
    public CompletableFuture<?> finish(Answer answer) {
        open();
        ObjectNode reply = answer.lastReply(GeminiDialect.FORMAT);
        id = request.stream() ? id : reply.path("responseId").asString(id);
        ObjectNode response = response(reply);
        if (reply.path("promptFeedback").hasNonNull("blockReason")) {
            response.remove("candidates");
        } else {
            JsonNode own = reply.path("candidates").path(0);
            ObjectNode candidate = Json.object()
                    .put("index", 0)
                    .setAll(Json.without(own))
                    .put("finishReason", finishReason(answer.ending(), Wire.text(own, "finishReason")));
            // Clients take a response without parts for a broken one, and leave it out of their history.
            candidate
                    .putObject("content")
                    .put("role", "model")
                    .set("parts", parts.isEmpty() ? parts.add(text(Block.Kind.TEXT, "")) : parts);
            if (!logprobs.isEmpty() && reply.isEmpty()) {
                candidate.set("logprobsResult", GeminiLogprobs.write(logprobs));
            }
            if (!grounding.isEmpty()) {
                candidate.putIfAbsent("groundingMetadata", grounding);
            }
            response.putArray("candidates").add(candidate);
        }
        response.set(
                        "usageMetadata",
                        requireNonNullElse(
                                WireUsage.sum(answer, GeminiDialect.FORMAT, "usageMetadata"), usage(answer.usage())))
                .set(BridgeObject.KEY, report(answer));
        if (request.stream()) {
            send(response);
        } else {
            channel.respond(inList ? Json.array().add(response) : response);
        }
        return completedFuture(null);
    }

    private static String finishReason(Answer.Ending ending, String providers) {
        return !providers.isEmpty()
                        && Answer.Ending.of(GenerateApi.finish(providers))
                                == (ending == Answer.Ending.TOOL_CALLS ? Answer.Ending.STOP : ending)
                ? providers
                : switch (ending) {
                    case STOP, TOOL_CALLS -> "STOP";
                    case LENGTH -> "MAX_TOKENS";
                    case CONTENT_FILTER -> "SAFETY";
                };
    }

    private static ObjectNode usage(Usage usage) {
        long thoughts = Math.min(usage.reasoning(), usage.output());
        ObjectNode json = Json.object()
                .put("promptTokenCount", usage.input())
                .put("candidatesTokenCount", usage.output() - thoughts)
                .put("totalTokenCount", usage.total());
        if (usage.cachedInput() > 0) {
            json.put("cachedContentTokenCount", usage.cachedInput());
        }
        return thoughts > 0 ? json.put("thoughtsTokenCount", thoughts) : json;
    }

    @Override
    public void fail(ModelException failure, ObjectNode errorBody) {
        send(errorBody);
        if (toGoogleSdk) {
            // Older ones, such as gemini-cli's, take the event for an empty response. They know only a bare error.
            channel.endUnframed(Json.bytes(errorBody));
        }
    }

    private ObjectNode response(JsonNode own) {
        return Json.without(own).put("modelVersion", model(own, "modelVersion")).put("responseId", id);
    }

    private void sendPart(ObjectNode part) {
        ObjectNode chunk = Json.object();
        chunk.putArray("candidates")
                .addObject()
                .put("index", 0)
                .putObject("content")
                .put("role", "model")
                .putArray("parts")
                .add(part);
        send(response(chunk));
    }

    private void send(JsonNode chunk) {
        channel.send(null, Json.bytes(chunk));
    }
}
