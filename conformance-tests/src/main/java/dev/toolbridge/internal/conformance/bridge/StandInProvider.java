package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.models.Completion;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An OpenAI-compatible provider that makes the calls it is given. Like OpenAI, it refuses bad names and unpaired results. */
final class StandInProvider {
    static final String ANSWER = "All done, Zoë 🙂";
    static final String REASONING = "A tool will know.";
    static final String REFUSAL = "the stand-in declines this chat";
    private static final int MAX_REQUESTS = 20;

    /** One conversation, known by the tag in its first message. */
    record Chat(String tag, List<BridgeApi.Call> calls, boolean isRefused, List<JsonNode> requests) {
        Chat(List<BridgeApi.Call> calls) {
            this(ScriptedTools.newTag(), calls, false, new CopyOnWriteArrayList<>());
        }

        static Chat refused() {
            return new Chat(ScriptedTools.newTag(), List.of(), true, new CopyOnWriteArrayList<>());
        }
    }

    private final Map<String, Chat> running = new ConcurrentHashMap<>();

    static Response models() {
        ObjectNode list = Json.object().put("object", "list");
        list.putArray("data")
                .addObject()
                .put("id", StandIns.MODEL)
                .put("object", "model")
                .put("created", 0)
                .put("owned_by", "toolbridge");
        return Response.json(200, list);
    }

    <T> T during(Chat chat, Supplier<T> work) {
        running.put(chat.tag(), chat);
        try {
            return work.get();
        } finally {
            running.remove(chat.tag());
        }
    }

    Response answer(JsonNode request) {
        String said = Json.text(request.path("messages"));
        Chat chat = running.values().stream()
                .filter(each -> said.contains(each.tag()))
                .findFirst()
                .orElse(null);
        if (chat == null || chat.requests().size() >= MAX_REQUESTS) {
            return refuse("no check is waiting for this chat");
        }
        chat.requests().add(request);
        Optional<String> fault = chat.isRefused() ? Optional.of(REFUSAL) : fault(request);
        if (fault.isPresent()) {
            return refuse(fault.get());
        }
        boolean calling = !chat.calls().isEmpty()
                && CallFormat.OPENAI.allResults(request.path("messages")).isEmpty();
        ObjectNode message = calling
                ? Json.without(CallFormat.OPENAI.turn(chat.calls()))
                        .putNull("content")
                        .put("reasoning_content", REASONING)
                : Json.object().put("role", "assistant").put("content", ANSWER);
        String reason = calling ? "tool_calls" : "stop";
        return request.path("stream").asBoolean(false)
                ? stream(message, reason)
                : Response.json(200, envelope("chat.completion", "message", message, reason));
    }

    private static Optional<String> fault(JsonNode request) {
        for (BridgeApi.Listed tool : CallFormat.OPENAI.allTools(request.path("tools"))) {
            if (!tool.name().matches(CallFormat.OPENAI.namePattern())) {
                return Optional.of("the name " + tool.name() + " does not match " + CallFormat.OPENAI.namePattern());
            }
        }
        Set<JsonNode> awaited = new HashSet<>();
        for (JsonNode message : request.path("messages")) {
            if (message.path("role").asString("").equals("tool")) {
                if (!awaited.remove(message.path("tool_call_id"))) {
                    return Optional.of("a tool message answers no call of the message before it");
                }
            } else if (!awaited.isEmpty()) {
                break;
            }
            message.path("tool_calls").forEach(call -> awaited.add(call.path("id")));
        }
        return awaited.isEmpty() ? Optional.empty() : Optional.of("a call is not followed by its tool message");
    }

    /** Each call opens with its id and name, and then the halves of their arguments follow. */
    private static Response stream(ObjectNode message, String reason) {
        List<JsonNode> deltas = new ArrayList<>(List.of(Json.without(message, "tool_calls")));
        JsonNode calls = message.path("tool_calls");
        for (int index = 0; index < calls.size(); index++) {
            JsonNode call = calls.path(index);
            String arguments = call.at("/function/arguments").asString();
            int half = arguments.offsetByCodePoints(0, arguments.codePointCount(0, arguments.length()) / 2);
            deltas.add(callDelta(
                    Json.without(call),
                    index,
                    Json.without(call.path("function")).put("arguments", "")));
            deltas.add(callDelta(Json.object(), index, Json.object().put("arguments", arguments.substring(0, half))));
            deltas.add(callDelta(Json.object(), index, Json.object().put("arguments", arguments.substring(half))));
        }
        String chunk = "chat.completion.chunk";
        Stream<String> chunks = deltas.stream().map(delta -> Json.text(envelope(chunk, "delta", delta, null)));
        Stream<String> end = Stream.of(Json.text(envelope(chunk, "delta", Json.object(), reason)), Completion.DONE);
        return new Response(
                200,
                Reply.EVENT_STREAM,
                Stream.concat(chunks, end).map(data -> "data: " + data + "\n\n").collect(Collectors.joining()));
    }

    private static JsonNode callDelta(ObjectNode call, int index, JsonNode function) {
        return Json.object()
                .set("tool_calls", Json.array().add(call.put("index", index).set("function", function)));
    }

    private static JsonNode envelope(String kind, String key, JsonNode content, @Nullable String reason) {
        ObjectNode envelope = Json.object()
                .put("id", "chatcmpl-conformance")
                .put("object", kind)
                .put("created", 1)
                .put("model", StandIns.MODEL);
        envelope.putArray("choices")
                .addObject()
                .put("index", 0)
                .put("finish_reason", reason)
                .set(key, content);
        return envelope;
    }

    private static Response refuse(String why) {
        ObjectNode error = Json.object()
                .put("message", why)
                .put("type", "invalid_request_error")
                .putNull("param")
                .putNull("code");
        return Response.json(400, Json.object().set("error", error));
    }
}
