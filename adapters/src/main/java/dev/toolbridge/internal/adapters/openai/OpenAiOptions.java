package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.chat.Citation;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What Chat Completions and Responses spell alike. */
public final class OpenAiOptions {
    /** By the name of the field. */
    public static final Map<String, Option> SHARED = new TreeMap<>(Map.of(
            "temperature",
            Option.TEMPERATURE,
            "top_p",
            Option.TOP_P,
            "user",
            Option.USER,
            "safety_identifier",
            Option.SAFETY_ID,
            "service_tier",
            Option.SERVICE_TIER,
            "moderation",
            Option.MODERATION,
            "top_logprobs",
            Option.TOP_LOGPROBS,
            "prompt_cache_key",
            Option.CACHE_KEY,
            "prompt_cache_retention",
            Option.CACHE_RETENTION,
            "prompt_cache_options",
            Option.CACHE_OPTIONS));

    /** The header that turns beta features on. */
    public static final String BETA_HEADER = "openai-beta";

    private OpenAiOptions() {}

    /** An {@link Option#OUTPUT_FORMAT} with the name that both APIs require. */
    public static ObjectNode named(JsonNode format) {
        return Json.object().put("name", "answer").setAll(Json.without(format));
    }

    /** The web pages among a text's {@code annotations}. */
    public static List<Citation> citations(JsonNode annotations, int offset) {
        return annotations
                .valueStream()
                .map(note -> note.has("url_citation") ? note.get("url_citation") : note)
                .filter(note -> note.path("url").isString())
                .map(note -> new Citation(
                        Wire.text(note, "url"),
                        Wire.text(note, "title"),
                        offset + note.path("start_index").asInt(0),
                        offset + note.path("end_index").asInt(0)))
                .toList();
    }

    public static ObjectNode citation(Citation citation, int offset) {
        return Json.object()
                .put("url", citation.url())
                .put("title", citation.title())
                .put("start_index", offset + citation.start())
                .put("end_index", offset + citation.end());
    }
}
