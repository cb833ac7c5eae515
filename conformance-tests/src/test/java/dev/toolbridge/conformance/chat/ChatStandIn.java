package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;

import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Chat Completions. Like many local servers it numbers its calls from zero in every reply. */
final class ChatStandIn extends StandIn {

    @Override
    Seen read(StubServer.Request request, JsonNode body) {
        require(request.target().startsWith("/v1/chat/completions"), "No such route");
        require(("Bearer " + KEY).equals(request.header("Authorization")), "Incorrect API key");
        require(
                !body.has("max_tokens") || !body.has("max_completion_tokens"),
                "Setting 'max_tokens' and 'max_completion_tokens' at the same time is not supported.");
        // Hugging Face's router, whose models are named as repositories are, takes an empty list.
        require(
                !body.has("tools")
                        || ((!body.get("tools").isEmpty()
                                        || text(body, "/model").contains("/"))
                                && body.get("tools").size() <= 128),
                "tools must have 1 to 128 entries");
        require(body.has("tools") || !body.has("parallel_tool_calls"), "parallel_tool_calls needs tools");
        require(body.path("stream").asBoolean(false) || !body.has("stream_options"), "stream_options needs stream");
        require(!body.has("toolbridge"), "Unknown field toolbridge");
        List<String> tools = new ArrayList<>();
        for (JsonNode tool : body.path("tools")) {
            tool.path("function").optional("name").ifPresent(name -> tools.add(name.asString()));
            if (tool.path("function").has("parameters")) {
                requireOpenAiSchema(
                        tool.at("/function/parameters"),
                        tool.at("/function/strict").asBoolean(false));
            }
        }
        JsonNode choice = body.path("tool_choice");
        return new Seen(
                body,
                tools,
                choice.isObject()
                        ? text(choice, "/function/name")
                        : text(choice, "").replace("any", "required"),
                results(body));
    }

    private static List<String> results(JsonNode body) {
        List<String> results = new ArrayList<>();
        Set<String> open = new HashSet<>();
        for (JsonNode message : body.path("messages")) {
            if (text(message, "/role").equals("tool")) {
                require(open.remove(text(message, "/tool_call_id")), "A tool message must answer a preceding call");
                results.add(text(message, "/content"));
                continue;
            }
            require(open.isEmpty(), "Calls " + open + " must be followed by tool messages");
            for (JsonNode call : message.path("tool_calls")) {
                require(
                        text(call, "/id").matches(".{1,40}") && open.add(text(call, "/id")),
                        "Invalid or repeated call id");
                require(text(call, "/function/name").matches("[a-zA-Z0-9_-]{1,64}"), "Invalid name in a call");
                require(text(call, "/function/arguments").matches("(?s)\\{.*}"), "Arguments must be a JSON object");
                require(
                        !call.has("extra_content") || !call.get("extra_content").has("google"),
                        "A signature of another provider");
                require(!thinks(body) || message.has("reasoning_content"), "The reasoning_content must be passed back");
            }
        }
        require(open.isEmpty(), "Calls " + open + " must be followed by tool messages");
        return results;
    }

    /** The model named "reasoner" has DeepSeek's rules. */
    private static boolean thinks(JsonNode body) {
        return text(body, "/model").equals("reasoner");
    }

    @Override
    JsonNode whole(Say say, JsonNode body, int serial) {
        ObjectNode message = json(
                "{'role':'assistant','content':$,'refusal':null}", say.text().isEmpty() ? null : say.text());
        if (thinks(body)) {
            message.put("reasoning_content", "Let me think.");
        }
        for (int i = 0; i < say.calls().size(); i++) {
            message.withArrayProperty("tool_calls")
                    .add(TestBridge.toolCall(
                            "call_" + i,
                            say.calls().get(i).name(),
                            say.calls().get(i).arguments()));
        }
        return json(
                """
                {'id':$,'object':'chat.completion','created':1,'model':$,'choices':[{'index':0,'message':$,'logprobs':null,'finish_reason':$}],
                 'usage':{'prompt_tokens':100,'completion_tokens':10,'total_tokens':110}}""",
                "chatcmpl-" + serial,
                body.get("model"),
                message,
                say.calls().isEmpty() ? "stop" : "tool_calls");
    }

    @Override
    List<String> events(JsonNode whole, JsonNode body) {
        List<JsonNode> deltas = new ArrayList<>(List.of(json("{'role':'assistant'}")));
        JsonNode message = whole.at("/choices/0/message");
        pieces(text(message, "/reasoning_content"))
                .forEach(piece -> deltas.add(json("{'reasoning_content':$}", piece)));
        pieces(text(message, "/content")).forEach(piece -> deltas.add(json("{'content':$}", piece)));
        for (int i = 0; i < message.path("tool_calls").size(); i++) {
            JsonNode call = message.get("tool_calls").get(i);
            deltas.add(json(
                    "{'tool_calls':[{'index':$,'id':$,'type':'function','function':{'name':$,'arguments':''}}]}",
                    i,
                    call.get("id"),
                    call.at("/function/name")));
            for (String piece : pieces(text(call, "/function/arguments"))) {
                deltas.add(json("{'tool_calls':[{'index':$,'function':{'arguments':$}}]}", i, piece));
            }
        }
        Function<Object, ObjectNode> chunk = choices -> json(
                "{'id':$,'object':'chat.completion.chunk','created':1,'model':$,'choices':$}",
                whole.get("id"),
                whole.get("model"),
                choices);
        List<String> events = new ArrayList<>();
        deltas.forEach(delta ->
                events.add(data(chunk.apply(List.of(json("{'index':0,'delta':$,'finish_reason':null}", delta))))));
        events.add(data(chunk.apply(
                List.of(json("{'index':0,'delta':{},'finish_reason':$}", whole.at("/choices/0/finish_reason"))))));
        if (body.at("/stream_options/include_usage").asBoolean(false)) {
            events.add(data(chunk.apply(List.of()).set("usage", whole.get("usage"))));
        }
        events.add(data("[DONE]"));
        return events;
    }

    @Override
    JsonNode error(int status, String message) {
        return json("{'error':{'message':$,'type':'invalid_request_error','param':null,'code':'stand_in'}}", message);
    }
}
