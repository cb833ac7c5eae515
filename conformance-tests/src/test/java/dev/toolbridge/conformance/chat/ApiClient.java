package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** A client of one of the four APIs, which talks to one model of a bridge. */
record ApiClient(TestBridge bridge, String api, String model, boolean stream) {
    private static final JsonNode QUESTION = json("{'type':'object','properties':{'question':{'type':'string'}}}");

    String path() {
        return switch (api) {
            case "openai" -> "/v1/chat/completions";
            case "responses" -> "/v1/responses";
            case "anthropic" -> "/v1/messages";
            default -> "/v1beta/models/" + model + (stream ? ":streamGenerateContent?alt=sse" : ":generateContent");
        };
    }

    String historyField() {
        return api.equals("responses") ? "input" : api.equals("gemini") ? "contents" : "messages";
    }

    /** With a system prompt and one message of the user's. */
    ObjectNode request() {
        ObjectNode request = switch (api) {
            case "openai" -> json("{'messages':[{'role':'system','content':'Be brief.'},$]}", user("Go."));
            case "responses" -> json("{'instructions':'Be brief.','store':false,'input':[$]}", user("Go."));
            case "anthropic" -> json("{'max_tokens':4096,'system':'Be brief.','messages':[$]}", user("Go."));
            default -> json("{'systemInstruction':{'parts':[{'text':'Be brief.'}]},'contents':[$]}", user("Go."));
        };
        if (api.equals("openai") && stream) {
            request.putObject("stream_options").put("include_usage", true);
        }
        return api.equals("gemini") ? request : request.put("model", model).put("stream", stream);
    }

    /** The same, with tools of the client's own that take a {@code question}. */
    ObjectNode request(String... tools) {
        return request(List.of(tools), QUESTION);
    }

    ObjectNode request(List<String> tools, JsonNode schema) {
        List<ObjectNode> entries = tools.stream()
                .map(name -> json(
                        switch (api) {
                            case "openai" -> "{'type':'function','function':{'name':$,'parameters':$}}";
                            case "responses" -> "{'type':'function','strict':false,'name':$,'parameters':$}";
                            case "anthropic" -> "{'name':$,'input_schema':$}";
                            default -> "{'name':$,'parametersJsonSchema':$}";
                        },
                        name,
                        schema))
                .toList();
        return entries.isEmpty()
                ? request()
                : request()
                        .setAll(json(
                                api.equals("gemini") ? "{'tools':[{'functionDeclarations':$}]}" : "{'tools':$}",
                                entries));
    }

    ObjectNode user(String text) {
        return json(
                api.equals("gemini") ? "{'role':'user','parts':[{'text':$}]}" : "{'role':'user','content':$}", text);
    }

    Web.Answer post(JsonNode request, String... headers) {
        return bridge.post(path(), request, headers);
    }

    /** Expects a success. */
    Reply send(JsonNode request, String... headers) {
        Web.Answer answer = post(request, headers);
        assertThat(answer.status()).as(answer.body()).isEqualTo(200);
        if (!stream) {
            return Reply.of(api, answer.json());
        }
        Streams.requireClean(api, answer.body());
        return Reply.of(api, Streams.join(api, answer.body()));
    }

    /** A copy of {@code request} with the reply, and one result for each of its calls. */
    ObjectNode answering(ObjectNode request, Reply reply, String... results) {
        ObjectNode next = request.deepCopy();
        ArrayNode history = next.withArrayProperty(historyField()).addAll(reply.entries());
        ArrayNode parts = history.arrayNode();
        for (int i = 0; i < results.length; i++) {
            Reply.Call call = reply.calls().get(i);
            switch (api) {
                case "openai" ->
                    history.add(json("{'role':'tool','tool_call_id':$,'content':$}", call.id(), results[i]));
                case "responses" ->
                    history.add(json("{'type':'function_call_output','call_id':$,'output':$}", call.id(), results[i]));
                case "anthropic" ->
                    parts.add(json("{'type':'tool_result','tool_use_id':$,'content':$}", call.id(), results[i]));
                default -> {
                    ObjectNode response = json("{'name':$,'response':{'output':$}}", call.name(), results[i]);
                    parts.addObject()
                            .set("functionResponse", call.id().isEmpty() ? response : response.put("id", call.id()));
                }
            }
        }
        if (!parts.isEmpty()) {
            history.addObject().put("role", "user").set(api.equals("gemini") ? "parts" : "content", parts);
        }
        return next;
    }

    /** A copy of {@code request} with the reply and the user's next message. */
    ObjectNode continuing(ObjectNode request, Reply reply, String text) {
        ObjectNode next = answering(request, reply);
        next.withArrayProperty(historyField()).add(user(text));
        return next;
    }
}
