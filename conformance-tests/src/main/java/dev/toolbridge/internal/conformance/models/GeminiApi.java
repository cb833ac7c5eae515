package dev.toolbridge.internal.conformance.models;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.core.json.Json;
import java.net.URLEncoder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Gemini's {@code generateContent}. It has no switch for parallel calls or for strict tools, and ids are optional. */
final class GeminiApi implements ModelApi {
    @Override
    public String name() {
        return "gemini";
    }

    @Override
    public String path(String model, boolean streamed) {
        return "/models/"
                + URLEncoder.encode(model.replaceFirst("^models/", ""), UTF_8).replace("+", "%20")
                + (streamed ? ":streamGenerateContent?alt=sse" : ":generateContent");
    }

    @Override
    public String historyField() {
        return "contents";
    }

    @Override
    public ObjectNode request(ObjectNode chat) {
        ObjectNode request = Json.object();
        chat.path("messages")
                .forEach(message -> request.withArrayProperty("contents")
                        .addObject()
                        .put("role", "user")
                        .putArray("parts")
                        .addObject()
                        .set("text", message.path("content")));
        if (chat.has("tools")) {
            ArrayNode declarations = request.putArray("tools").addObject().putArray("functionDeclarations");
            chat.path("tools")
                    .forEach(tool -> declarations.add(Json.without(tool.path("function"), "parameters", "strict")
                            .set("parametersJsonSchema", tool.at("/function/parameters"))));
        }
        if (chat.has("tool_choice")) {
            JsonNode choice = chat.path("tool_choice");
            ObjectNode config = request.putObject("toolConfig")
                    .putObject("functionCallingConfig")
                    .put(
                            "mode",
                            choice.asString("required")
                                    .replace("required", "any")
                                    .toUpperCase(Locale.ROOT));
            if (choice.isObject()) {
                config.putArray("allowedFunctionNames").add(choice.at("/function/name"));
            }
        }
        return request;
    }

    @Override
    public List<JsonNode> results(List<Result> results) {
        ObjectNode content = Json.object().put("role", "user");
        for (Result result : results) {
            ObjectNode response = content.withArrayProperty("parts")
                    .addObject()
                    .putObject("functionResponse")
                    .put("name", result.name());
            response.putObject("response").put("output", result.text());
            if (!result.id().isEmpty()) {
                response.put("id", result.id());
            }
        }
        return List.of(content);
    }

    @Override
    public JsonNode addUp(List<JsonNode> events) {
        ObjectNode body = Json.object();
        ObjectNode candidate = Json.object();
        ObjectNode content = Json.object();
        ArrayNode parts = Json.array();
        for (JsonNode event : events) {
            body.setAll(Json.without(event));
            candidate.setAll(Json.without(event.at("/candidates/0")));
            content.setAll(Json.without(event.at("/candidates/0/content")));
            event.at("/candidates/0/content/parts").forEach(parts::add);
        }
        return body.set("candidates", Json.array().add(candidate.set("content", content.set("parts", parts))));
    }

    @Override
    public void checkOrder(List<JsonNode> events) {
        boolean ended = false;
        for (JsonNode event : events) {
            Failed.unless(
                    !ended || event.at("/candidates/0/content/parts").isEmpty(),
                    "the stream goes on after its finishReason");
            ended |= event.at("/candidates/0").hasNonNull("finishReason");
        }
        Failed.unless(ended, "the stream ends without a finishReason");
    }

    @Override
    public JsonNode choice(JsonNode body) {
        JsonNode candidate = body.at("/candidates/0");
        Failed.unless(candidate.isObject(), "the answer has no candidates");
        String role = candidate.at("/content/role").asString("");
        ObjectNode message =
                Json.object().put("role", role.equals("model") ? "assistant" : "not model but \"" + role + "\"");
        for (JsonNode part : candidate.at("/content/parts")) {
            JsonNode call = part.path("functionCall");
            if (call.isObject()) {
                Messages.addCall(
                        message,
                        call.path("id"),
                        call.path("name"),
                        Messages.asText(call.has("args") ? call.path("args") : Json.object()));
            } else if (!part.path("thought").asBoolean(false)) {
                Messages.addText(message, part.path("text"));
            }
        }
        return Messages.choice(message, candidate.path("finishReason"), Map.of("STOP", "stop", "MAX_TOKENS", "length"));
    }

    @Override
    public List<JsonNode> turn(JsonNode body) {
        return List.of(body.at("/candidates/0/content"));
    }
}
