package dev.toolbridge.conformance.runner;

import static dev.toolbridge.conformance.support.Jsons.json;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An OpenAI-compatible endpoint whose "model" is a few rules, enough to do as the provider suite asks. */
final class SoundProvider implements AutoCloseable {
    private static final Pattern ORDER = Pattern.compile("\\p{L}+-\\d{4}");
    private static final int PIECE = 8;

    private final AtomicInteger lastId = new AtomicInteger();
    private final StubServer server = new StubServer().on("/v1/chat/completions", this::answer);

    String url(String path) {
        return server.url(path);
    }

    List<StubServer.Request> requests() {
        return server.requests();
    }

    @Override
    public void close() {
        server.close();
    }

    private void answer(StubServer.Request request) {
        JsonNode body = request.json();
        JsonNode messages = body.path("messages");
        if (!messages.isArray() || messages.path(1).has("tool_call_id")) {
            request.reply(
                    400, json("{'error':{'message':'The messages are malformed','type':'invalid_request_error'}}"));
            return;
        }
        List<ObjectNode> calls = messages.size() == 1 ? calls(body) : List.of();
        ObjectNode message = json("{'role':'assistant','content':$}", calls.isEmpty() ? words(messages) : null);
        String reason = calls.isEmpty() ? "stop" : "tool_calls";
        if (body.path("stream").asBoolean(false)) {
            stream(request, message, calls, reason);
            return;
        }
        if (!calls.isEmpty()) {
            message.putArray("tool_calls").addAll(calls);
        }
        request.reply(
                200,
                envelope(
                        "chat.completion",
                        List.of(json("{'index':0,'message':$,'finish_reason':$}", message, reason))));
    }

    private List<ObjectNode> calls(JsonNode body) {
        String choice = body.path("tool_choice").asString("auto");
        String said = body.at("/messages/0/content").asString();
        if (!body.has("tools") || choice.equals("none")) {
            return List.of();
        }
        if (body.path("tool_choice").isObject() || choice.equals("required") || said.contains("time")) {
            return List.of(call(body.at("/tool_choice/function/name").asString("get_time"), "{}"));
        }
        if (said.contains("priority")) {
            return List.of(call("set_priority", "{\"level\":\"p1\"}"));
        }
        return ORDER.matcher(said)
                .results()
                .limit(body.path("parallel_tool_calls").asBoolean(true) ? 2 : 1)
                .map(order -> call("get_order", json("{'id':$}", order.group()).toString()))
                .toList();
    }

    private ObjectNode call(String name, String arguments) {
        return TestBridge.toolCall("call_" + lastId.incrementAndGet(), name, arguments);
    }

    /** Names the order that is lost, or else repeats the last message. */
    private static String words(JsonNode messages) {
        for (JsonNode call : messages.at("/1/tool_calls")) {
            if (messages.valueStream()
                    .anyMatch(each -> each.path("tool_call_id").equals(call.path("id"))
                            && each.toString().contains("lost"))) {
                return call.at("/function/arguments").asString();
            }
        }
        return messages.get(messages.size() - 1).path("content").asString();
    }

    private static void stream(StubServer.Request request, JsonNode opening, List<ObjectNode> calls, String reason) {
        delta(request, opening, null);
        for (int index = 0; index < calls.size(); index++) {
            JsonNode call = calls.get(index);
            delta(
                    request,
                    json(
                            "{'tool_calls':[{'index':$,'id':$,'type':'function','function':{'name':$,'arguments':''}}]}",
                            index,
                            call.get("id"),
                            call.at("/function/name")),
                    null);
            String arguments = call.at("/function/arguments").asString();
            for (int from = 0; from < arguments.length(); from += PIECE) {
                String piece = arguments.substring(from, Math.min(from + PIECE, arguments.length()));
                delta(request, json("{'tool_calls':[{'index':$,'function':{'arguments':$}}]}", index, piece), null);
            }
        }
        delta(request, json("{}"), reason);
        if (request.json().at("/stream_options/include_usage").asBoolean(false)) {
            request.stream("data: "
                    + envelope("chat.completion.chunk", List.of())
                            .set("usage", json("{'prompt_tokens':1,'completion_tokens':1,'total_tokens':2}"))
                    + "\n\n");
        }
        request.stream("data: [DONE]\n\n");
        request.exchange().close();
    }

    private static void delta(StubServer.Request request, JsonNode delta, String reason) {
        request.stream("data: "
                + envelope(
                        "chat.completion.chunk",
                        List.of(json("{'index':0,'delta':$,'finish_reason':$}", delta, reason)))
                + "\n\n");
    }

    private static ObjectNode envelope(String kind, List<JsonNode> choices) {
        return json("{'id':'chatcmpl-1','object':$,'created':1,'model':'m','choices':$}", kind, choices);
    }
}
