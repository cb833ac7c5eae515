package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.chat.StandIn.text;
import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Joins a stream of each API into its whole response, as the API's SDKs do. It shares no code with the product. */
final class Streams {
    private Streams() {}

    static List<JsonNode> events(String stream) {
        return stream.lines()
                .filter(line -> line.matches("(?s)data: ?\\{.*"))
                .map(line -> Jsons.parse(line.substring("data:".length())))
                .toList();
    }

    static ObjectNode join(String api, String stream) {
        List<JsonNode> events = events(stream);
        return switch (api) {
            case "openai" -> chat(events);
            case "responses" -> responses(events);
            case "anthropic" -> messages(events);
            default -> gemini(events);
        };
    }

    /** Checks that a stream of the bridge's is one clean one, however many rounds lie behind it. */
    static void requireClean(String api, String stream) {
        List<JsonNode> events = events(stream);
        List<String> types = events.stream().map(event -> text(event, "/type")).toList();
        if (api.equals("responses") || api.equals("anthropic")) {
            assertThat(stream.lines().filter(line -> line.startsWith("event: ")).map(line -> line.substring(7)))
                    .containsExactlyElementsOf(types);
        }
        switch (api) {
            case "openai" -> {
                assertThat(stream).endsWith("data: [DONE]\n\n");
                assertThat(values(events, "/id").distinct()).hasSize(1);
                assertThat(values(events, "/choices/0/finish_reason")).hasSize(1);
            }
            case "responses" -> {
                assertThat(types).startsWith("response.created").containsOnlyOnce("response.created");
                assertThat(values(events, "/response/id").distinct()).hasSize(1);
                assertThat(values(events, "/sequence_number"))
                        .containsExactlyElementsOf(IntStream.range(0, events.size())
                                .mapToObj(String::valueOf)
                                .toList());
                requireBracketed(events, "/output_index", "response.output_item.added", "response.output_item.done");
                assertThat(events.stream()
                                .filter(event -> text(event, "/type").equals("response.output_item.done"))
                                .map(event -> text(event, "/item/type") + text(event, "/item/call_id")))
                        .containsExactlyInAnyOrderElementsOf(events.get(events.size() - 1)
                                .at("/response/output")
                                .valueStream()
                                .map(item -> text(item, "/type") + text(item, "/call_id"))
                                .toList());
            }
            case "anthropic" -> {
                assertThat(types)
                        .startsWith("message_start")
                        .endsWith("message_delta", "message_stop")
                        .containsOnlyOnce("message_start", "message_delta");
                requireBracketed(events, "/index", "content_block_start", "content_block_stop");
            }
            default -> {
                assertThat(stream).doesNotContain("keep-alive");
                assertThat(values(events, "/responseId").distinct()).hasSize(1);
                assertThat(values(events, "/candidates/0/finishReason").count()).isLessThan(2);
            }
        }
    }

    private static void requireBracketed(List<JsonNode> events, String index, String start, String end) {
        Set<Integer> open = new HashSet<>();
        int started = 0;
        for (JsonNode event : events) {
            if (text(event, "/type").equals(start)) {
                assertThat(event.at(index).intValue()).isEqualTo(started);
                open.add(started++);
            } else if (event.at(index).isInt()) {
                assertThat(open).as("%s", event).contains(event.at(index).intValue());
                if (text(event, "/type").equals(end)) {
                    open.remove(event.at(index).intValue());
                }
            }
        }
        assertThat(open).isEmpty();
    }

    private static Stream<String> values(List<JsonNode> events, String pointer) {
        return events.stream()
                .map(event -> event.at(pointer))
                .filter(value -> value.isString() || value.isNumber())
                .map(JsonNode::asString);
    }

    private static void append(ObjectNode target, String key, JsonNode piece) {
        if (piece.isString()) {
            target.put(key, target.path(key).asString("") + piece.asString());
        }
    }

    private static ObjectNode chat(List<JsonNode> chunks) {
        ObjectNode whole = json("{'choices':[{'message':{'role':'assistant'}}]}");
        ObjectNode message = whole.withObject("/choices/0/message");
        for (JsonNode chunk : chunks) {
            Stream.of("usage", "toolbridge", "error")
                    .filter(chunk::hasNonNull)
                    .forEach(key -> whole.set(key, chunk.get(key)));
            JsonNode delta = chunk.at("/choices/0/delta");
            Stream.of("content", "reasoning_content", "reasoning", "refusal")
                    .forEach(key -> append(message, key, delta.path(key)));
            delta.path("content").forEach(block -> append(message, "content", block.path("text")));
            for (JsonNode piece : delta.path("tool_calls")) {
                ArrayNode calls = message.withArrayProperty("tool_calls");
                boolean opens = !text(piece, "/id").isEmpty()
                        && !calls.findValuesAsString("id").contains(text(piece, "/id"));
                ObjectNode call = opens
                        ? calls.addObject().put("id", text(piece, "/id")).put("type", "function")
                        : (ObjectNode) calls.get(
                                Math.min(calls.size() - 1, piece.path("index").asInt(0)));
                Stream.of("name", "arguments")
                        .forEach(key -> append(call.withObjectProperty("function"), key, piece.at("/function/" + key)));
            }
            if (!text(chunk, "/choices/0/finish_reason").isEmpty()) {
                whole.withObject("/choices/0").set("finish_reason", chunk.at("/choices/0/finish_reason"));
            }
        }
        return whole;
    }

    private static ObjectNode responses(List<JsonNode> events) {
        ObjectNode whole =
                (ObjectNode) events.get(events.size() - 1).get("response").deepCopy();
        ObjectNode streamed = json("{}");
        events.stream()
                .filter(event ->
                        text(event, "/type").matches("response\\.(output_text|function_call_arguments)\\.delta"))
                .forEach(event -> append(streamed, text(event, "/output_index"), event.get("delta")));
        streamed.forEachEntry((index, said) -> {
            JsonNode item = whole.at("/output/" + index);
            assertThat(said.asString())
                    .isEqualTo(
                            item.has("arguments")
                                    ? text(item, "/arguments")
                                    : item.path("content")
                                            .valueStream()
                                            .map(part -> text(part, "/text"))
                                            .collect(Collectors.joining()));
        });
        return whole;
    }

    private static ObjectNode messages(List<JsonNode> events) {
        ObjectNode whole = (ObjectNode) events.get(0).get("message").deepCopy();
        ArrayNode content = whole.withArrayProperty("content");
        for (JsonNode event : events) {
            JsonNode block = content.path(event.path("index").asInt(0));
            switch (text(event, "/type")) {
                case "content_block_start" ->
                    content.add(event.get("content_block").deepCopy());
                case "content_block_delta" -> {
                    Stream.of("text", "thinking", "signature", "partial_json", "content")
                            .forEach(key -> append((ObjectNode) block, key, event.at("/delta/" + key)));
                    event.get("delta")
                            .optional("citation")
                            .ifPresent(citation -> ((ObjectNode) block)
                                    .withArrayProperty("citations")
                                    .add(citation));
                }
                case "content_block_stop" -> {
                    JsonNode input = ((ObjectNode) block).remove("partial_json");
                    if (input != null && !input.asString().isEmpty()) {
                        ((ObjectNode) block).set("input", Jsons.parse(input.asString()));
                    }
                }
                case "message_delta" -> {
                    whole.setAll((ObjectNode) event.get("delta")).set("toolbridge", event.get("toolbridge"));
                    event.path("usage").properties().stream()
                            .filter(count -> !count.getValue().isNull())
                            .forEach(count -> whole.withObjectProperty("usage").set(count.getKey(), count.getValue()));
                }
                default -> {}
            }
        }
        return whole;
    }

    private static ObjectNode gemini(List<JsonNode> chunks) {
        ObjectNode whole = json("{}");
        ObjectNode candidate = json("{}");
        ArrayNode parts = whole.arrayNode();
        for (JsonNode chunk : chunks) {
            whole.setAll((ObjectNode) chunk);
            if (chunk.at("/candidates/0") instanceof ObjectNode next) {
                candidate.setAll(next);
                next.at("/content/parts")
                        .valueStream()
                        .filter(part -> !part.equals(json("{'text':''}")))
                        .forEach(parts::add);
            }
        }
        whole.putArray("candidates").add(candidate.set("content", json("{'role':'model','parts':$}", parts)));
        return whole;
    }
}
