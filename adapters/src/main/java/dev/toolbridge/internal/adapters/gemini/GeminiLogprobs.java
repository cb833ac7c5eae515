package dev.toolbridge.internal.adapters.gemini;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** A candidate's {@code logprobsResult}, to and from {@link Block#logprobs}. */
final class GeminiLogprobs {
    private GeminiLogprobs() {}

    static List<JsonNode> read(JsonNode candidate) {
        JsonNode result = candidate.path("logprobsResult");
        List<JsonNode> tokens = new ArrayList<>();
        for (JsonNode chosen : result.path("chosenCandidates")) {
            ArrayNode top = Json.array();
            result.path("topCandidates").path(tokens.size()).path("candidates").forEach(other -> top.add(token(other)));
            tokens.add(token(chosen).set("top_logprobs", top));
        }
        return tokens;
    }

    private static ObjectNode token(JsonNode candidate) {
        String text = Wire.text(candidate, "token");
        ObjectNode token = Json.object()
                .put("token", text)
                .put("logprob", candidate.path("logProbability").asDouble(0));
        ArrayNode bytes = token.putArray("bytes");
        for (byte each : text.getBytes(UTF_8)) {
            bytes.add(Byte.toUnsignedInt(each));
        }
        return token;
    }

    static ObjectNode write(List<JsonNode> tokens) {
        ObjectNode result = Json.object();
        for (JsonNode token : tokens) {
            result.withArrayProperty("chosenCandidates").add(candidate(token));
            ArrayNode top =
                    result.withArrayProperty("topCandidates").addObject().putArray("candidates");
            token.path("top_logprobs").forEach(other -> top.add(candidate(other)));
        }
        return result;
    }

    private static ObjectNode candidate(JsonNode token) {
        return Json.object().put("token", Wire.text(token, "token")).set("logProbability", token.get("logprob"));
    }
}
