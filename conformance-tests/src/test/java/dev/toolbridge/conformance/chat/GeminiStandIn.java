package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;

/** Gemini 3's {@code generateContent}: calls have no ids, and the first of each turn is signed. */
final class GeminiStandIn extends StandIn {
    GeminiStandIn() {
        honour("skip_thought_signature_validator");
        honour("skip/thought/signature/validator");
    }

    @Override
    Seen read(StubServer.Request request, JsonNode body) {
        require(
                request.target().matches("/v1(beta)?/models/[^/?]+:(generateContent|streamGenerateContent\\?alt=sse)"),
                "No such route");
        require(KEY.equals(request.header("x-goog-api-key")), "API key not valid");
        requireOnly(
                body,
                "contents systemInstruction tools toolConfig generationConfig safetySettings cachedContent labels modelArmorConfig continuationToken serviceTier");
        require(
                !body.has("cachedContent")
                        || Stream.of("tools", "toolConfig", "systemInstruction").noneMatch(body::has),
                "CachedContent can not be used with GenerateContent request setting system_instruction, tools or tool_config.");
        require(
                body.at("/generationConfig/responseJsonSchema").findValue("const") == null,
                "Invalid response_json_schema: const is not supported");
        require(text(body, "/contents/0/role").equals("user"), "The user must speak first");
        List<JsonNode> groups = body.path("tools").findValues("functionDeclarations");
        require(groups.size() <= 1, "Functions must be in one entry of tools");
        require(
                groups.stream().allMatch(group -> !group.isEmpty() && group.size() <= 512),
                "tools must have 1 to 512 functions");
        JsonNode declarations = groups.isEmpty() ? MissingNode.getInstance() : groups.get(0);
        declarations.forEach(tool -> tool.optional("parametersJsonSchema")
                .ifPresent(schema -> require(
                        text(schema, "/type").equalsIgnoreCase("object"), "A schema's root must be an object")));
        JsonNode config = body.at("/toolConfig/functionCallingConfig");
        String choice = config.has("allowedFunctionNames")
                ? text(config, "/allowedFunctionNames/0")
                : text(config, "/mode")
                        .toLowerCase(Locale.ROOT)
                        .replace("any", "required")
                        .replace("validated", "auto");
        return new Seen(
                body,
                Jsons.pluck(declarations, "name"),
                choice,
                results(body, !request.target().matches(".*/gemini-[12].*")));
    }

    private List<String> results(JsonNode body, boolean signs) {
        List<String> results = new ArrayList<>();
        List<String> due = List.of();
        for (JsonNode content : body.path("contents")) {
            require(
                    text(content, "/role").matches("user|model")
                            && !content.path("parts").isEmpty(),
                    "Invalid content");
            List<String> called = new ArrayList<>();
            List<String> answered = new ArrayList<>();
            for (JsonNode part : content.path("parts")) {
                if (part.has("functionCall")) {
                    String signature = text(part, "/thoughtSignature");
                    require(
                            (signature.isEmpty() && !(signs && called.isEmpty()))
                                    || signature.equals(seal(part))
                                    || honours(signature),
                            "A call lacks its thought_signature");
                    require(part.at("/functionCall/args").isObject(), "args must be an object");
                    called.add(text(part, "/functionCall/name") + text(part, "/functionCall/id"));
                } else if (part.has("functionResponse")) {
                    JsonNode response = part.at("/functionResponse/response");
                    require(response.isObject() && response.findValue("$ref") == null, "Invalid response");
                    answered.add(text(part, "/functionResponse/name") + text(part, "/functionResponse/id"));
                    JsonNode value = response.valueStream().findFirst().orElse(response);
                    results.add(value.isString() ? value.asString() : value.toString());
                }
            }
            // Neighbouring contents of the model are one turn.
            boolean byModel = text(content, "/role").equals("model");
            require(byModel || answered.equals(due), "A turn of responses must match the turn of calls before it");
            due = byModel ? Stream.concat(due.stream(), called.stream()).toList() : List.of();
        }
        require(due.isEmpty(), "No response for " + due);
        return results;
    }

    private static String seal(JsonNode part) {
        return sign(part.at("/functionCall/name"), part.at("/functionCall/args"));
    }

    @Override
    JsonNode whole(Say say, JsonNode body, int serial) {
        List<JsonNode> parts = new ArrayList<>();
        if (!say.text().isEmpty()) {
            parts.add(json("{'text':$}", say.text()));
        }
        for (int i = 0; i < say.calls().size(); i++) {
            ObjectNode part = json(
                    "{'functionCall':{'name':$,'args':$}}",
                    say.calls().get(i).name(),
                    Jsons.parse(say.calls().get(i).arguments()));
            parts.add(i == 0 ? part.put("thoughtSignature", seal(part)) : part);
        }
        return response(parts, true);
    }

    private static JsonNode response(List<JsonNode> parts, boolean last) {
        ObjectNode candidate = json("{'index':0,'content':{'role':'model','parts':$}}", parts);
        return last
                ? json(
                        "{'candidates':[$],'usageMetadata':{'promptTokenCount':100,'candidatesTokenCount':6,'thoughtsTokenCount':4,'totalTokenCount':110}}",
                        candidate.put("finishReason", "STOP"))
                : json("{'candidates':[$],'usageMetadata':{'promptTokenCount':100,'totalTokenCount':100}}", candidate);
    }

    @Override
    List<String> events(JsonNode whole, JsonNode body) {
        List<JsonNode> parts = new ArrayList<>();
        for (JsonNode part : whole.at("/candidates/0/content/parts")) {
            parts.addAll(
                    part.has("text")
                            ? pieces(text(part, "/text")).stream()
                                    .map(piece -> json("{'text':$}", piece))
                                    .toList()
                            : List.of(part));
        }
        parts.add(json("{'text':''}"));
        return IntStream.range(0, parts.size())
                .mapToObj(i -> "data: " + response(List.of(parts.get(i)), i == parts.size() - 1) + "\r\n\r\n")
                .toList();
    }

    @Override
    JsonNode error(int status, String message) {
        return json(
                "{'error':{'code':$,'message':$,'status':$}}",
                status,
                message,
                status == 429 ? "RESOURCE_EXHAUSTED" : "INVALID_ARGUMENT");
    }
}
