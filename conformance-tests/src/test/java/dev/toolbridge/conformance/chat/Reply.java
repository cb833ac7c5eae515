package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.chat.StandIn.text;

import dev.toolbridge.conformance.support.Jsons;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * A response of any API, in no API's terms.
 *
 * @param ending stop, length or filter
 * @param entries what a client adds to its history
 */
record Reply(
        String said,
        String thinking,
        List<Call> calls,
        long inputTokens,
        long outputTokens,
        String ending,
        List<JsonNode> entries,
        JsonNode whole) {
    record Call(String id, String name, JsonNode arguments) {}

    static Reply of(String api, JsonNode whole) {
        return switch (api) {
            case "openai" -> chat(whole);
            case "responses" -> responses(whole);
            case "anthropic" -> messages(whole);
            default -> gemini(whole);
        };
    }

    private static Reply chat(JsonNode whole) {
        JsonNode message = whole.at("/choices/0/message");
        long input = count(whole, "/usage/prompt_tokens");
        return new Reply(
                (message.path("content").isArray()
                                ? joined(message.get("content").valueStream(), "/text")
                                : text(message, "/content"))
                        + text(message, "/refusal"),
                text(message, "/reasoning_content"),
                message.path("tool_calls")
                        .valueStream()
                        .map(call -> new Call(
                                text(call, "/id"),
                                text(call, "/function/name"),
                                parsed(call.at("/function/arguments"))))
                        .toList(),
                input,
                Math.max(count(whole, "/usage/completion_tokens"), count(whole, "/usage/total_tokens") - input),
                ending(text(whole, "/choices/0/finish_reason")),
                List.of(message),
                whole);
    }

    private static Reply responses(JsonNode whole) {
        JsonNode output = whole.path("output");
        Supplier<Stream<JsonNode>> content = () ->
                typed(output, "message").flatMap(item -> item.path("content").valueStream());
        return new Reply(
                joined(content.get(), "/text") + joined(content.get(), "/refusal"),
                joined(
                        typed(output, "reasoning")
                                .flatMap(item -> item.path("summary").valueStream()),
                        "/text"),
                typed(output, "function_call")
                        .map(call ->
                                new Call(text(call, "/call_id"), text(call, "/name"), parsed(call.get("arguments"))))
                        .toList(),
                count(whole, "/usage/input_tokens"),
                count(whole, "/usage/output_tokens"),
                ending(text(whole, "/incomplete_details/reason")),
                List.copyOf(output.values()),
                whole);
    }

    private static Reply messages(JsonNode whole) {
        JsonNode content = whole.path("content");
        return new Reply(
                joined(typed(content, "text"), "/text"),
                joined(typed(content, "thinking"), "/thinking"),
                typed(content, "tool_use")
                        .map(call -> new Call(text(call, "/id"), text(call, "/name"), call.get("input")))
                        .toList(),
                count(
                        whole,
                        "/usage/input_tokens",
                        "/usage/cache_read_input_tokens",
                        "/usage/cache_creation_input_tokens"),
                count(whole, "/usage/output_tokens"),
                ending(text(whole, "/stop_reason")),
                List.of(Jsons.json("{'role':'assistant','content':$}", content)),
                whole);
    }

    private static Reply gemini(JsonNode whole) {
        JsonNode parts = whole.at("/candidates/0/content/parts");
        return new Reply(
                joined(parts.valueStream().filter(part -> !part.has("thought")), "/text"),
                joined(parts.valueStream().filter(part -> part.has("thought")), "/text"),
                parts.valueStream()
                        .filter(part -> part.has("functionCall"))
                        .map(part -> new Call(
                                text(part, "/functionCall/id"),
                                text(part, "/functionCall/name"),
                                parsed(part.at("/functionCall/args"))))
                        .toList(),
                count(whole, "/usageMetadata/promptTokenCount", "/usageMetadata/toolUsePromptTokenCount"),
                count(whole, "/usageMetadata/candidatesTokenCount", "/usageMetadata/thoughtsTokenCount"),
                whole.at("/promptFeedback/blockReason").isString()
                        ? "filter"
                        : ending(text(whole, "/candidates/0/finishReason")),
                List.of(whole.at("/candidates/0/content")),
                whole);
    }

    private static String ending(String reason) {
        return switch (reason) {
            case "length",
                    "model_length",
                    "max_output_tokens",
                    "max_tokens",
                    "MAX_TOKENS",
                    "pause_turn",
                    "model_context_window_exceeded" -> "length";
            case "content_filter",
                    "refusal",
                    "SAFETY",
                    "RECITATION",
                    "MODEL_ARMOR",
                    "PROHIBITED_CONTENT",
                    "IMAGE_SAFETY",
                    "SPII" -> "filter";
            default -> "stop";
        };
    }

    static Stream<JsonNode> typed(JsonNode list, String type) {
        return list.valueStream().filter(entry -> text(entry, "/type").equals(type));
    }

    private static String joined(Stream<JsonNode> entries, String pointer) {
        return entries.map(entry -> text(entry, pointer)).collect(Collectors.joining());
    }

    private static JsonNode parsed(JsonNode arguments) {
        return arguments.isObject()
                ? arguments
                : Jsons.parse(arguments.asString("").isBlank() ? "{}" : arguments.asString());
    }

    private static long count(JsonNode whole, String... pointers) {
        return Stream.of(pointers)
                .mapToLong(pointer -> whole.at(pointer).asLong(0))
                .sum();
    }

    JsonNode report() {
        return whole.path("toolbridge");
    }

    List<String> notes() {
        return report().path("notes").valueStream().map(JsonNode::asString).toList();
    }
}
