package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** An answer as a client sees it, streamed or not. Reading a stream checks that it is one clean one. */
record Heard(ObjectNode message, String finish, JsonNode usage, JsonNode report, String raw) {

    static Heard of(Web.Answer answer) {
        assertThat(answer.status()).as(answer.body()).isEqualTo(200);
        if (answer.header("Content-Type").startsWith("application/json")) {
            JsonNode whole = answer.json();
            return new Heard(
                    (ObjectNode) whole.at("/choices/0/message"),
                    whole.at("/choices/0/finish_reason").asString(),
                    whole.get("usage"),
                    whole.get("toolbridge"),
                    answer.body());
        }
        assertThat(answer.body()).endsWith("data: [DONE]\n\n");
        List<JsonNode> chunks = chunks(answer.body());
        assertThat(chunks.stream().map(chunk -> chunk.get("id")).distinct()).hasSize(1);
        List<String> finishes = at(chunks, "/choices/0/finish_reason");
        assertThat(finishes).hasSize(1);
        assertThat(at(chunks, "/choices/0/delta/role")).containsExactly("assistant");
        ObjectNode message = json("{'role':'assistant','content':$}", text(chunks));
        Streams.join("openai", answer.body())
                .at("/choices/0/message")
                .optional("tool_calls")
                .ifPresent(calls -> message.set("tool_calls", calls));
        for (JsonNode chunk : chunks) {
            chunk.at("/choices/0/delta")
                    .optional("function_call")
                    .ifPresent(call -> message.set("function_call", call));
        }
        JsonNode last = chunks.get(chunks.size() - 1);
        return new Heard(message, finishes.get(0), last.path("usage"), last.get("toolbridge"), answer.body());
    }

    static List<JsonNode> chunks(String stream) {
        return stream.lines()
                .filter(line -> line.startsWith("data: {"))
                .map(line -> Jsons.parse(line.substring("data: ".length())))
                .toList();
    }

    static String text(List<JsonNode> chunks) {
        return String.join("", at(chunks, "/choices/0/delta/content"));
    }

    private static List<String> at(List<JsonNode> chunks, String pointer) {
        return chunks.stream()
                .map(chunk -> chunk.at(pointer))
                .filter(JsonNode::isString)
                .map(JsonNode::asString)
                .toList();
    }

    String text() {
        return message.path("content").asString("");
    }

    JsonNode calls() {
        return message.path("tool_calls");
    }

    /** A copy of {@code request} with this answer, and one result for each of its calls. */
    ObjectNode answering(ObjectNode request, String... results) {
        ObjectNode next = request.deepCopy();
        ArrayNode messages = next.withArrayProperty("messages").add(message);
        for (int i = 0; i < results.length; i++) {
            messages.add(
                    message.has("function_call")
                            ? json(
                                    "{'role':'function','name':$,'content':$}",
                                    message.at("/function_call/name"),
                                    results[i])
                            : json(
                                    "{'role':'tool','tool_call_id':$,'content':$}",
                                    calls().get(i).get("id"),
                                    results[i]));
        }
        return next;
    }
}
