package dev.toolbridge.internal.adapters.gemini;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.OptionReader;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.Options;
import dev.toolbridge.internal.core.json.Json;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** The fields of {@code generationConfig} that other APIs have too. */
final class GenerationConfig {
    static final Map<String, Option> OPTIONS = new TreeMap<>(Map.of(
            "temperature",
            Option.TEMPERATURE,
            "seed",
            Option.SEED,
            "responseLogprobs",
            Option.LOGPROBS,
            "logprobs",
            Option.TOP_LOGPROBS,
            "topP",
            Option.TOP_P,
            "topK",
            Option.TOP_K,
            "frequencyPenalty",
            Option.FREQUENCY_PENALTY,
            "presencePenalty",
            Option.PRESENCE_PENALTY,
            "maxOutputTokens",
            Option.MAX_TOKENS,
            "stopSequences",
            Option.STOP));

    private static final String PREFIX = "generationConfig.";

    private GenerationConfig() {}

    /** Reads a request's options from its {@code fields}, which are in camel case. */
    static Options read(ObjectNode fields) {
        ObjectNode config = ProtoJson.fields(fields.path("generationConfig"));
        Requests.requireOneChoice(config, "candidateCount");
        OptionReader options = new OptionReader()
                .add("", fields, "model", "contents", "systemInstruction", "tools", "toolConfig", "generationConfig")
                .add(PREFIX, config, "thinkingConfig")
                .map(PREFIX, OPTIONS);
        ObjectNode thinking = ProtoJson.fields(config.path("thinkingConfig"));
        String level = Wire.text(thinking, "thinkingLevel").toLowerCase(Locale.ROOT);
        // A budget of -1 leaves it to the model, as every API does by default.
        long budget = thinking.path("thinkingBudget").asLong(-1);
        if (budget == 0 || !(level.isEmpty() || level.endsWith("unspecified"))) {
            options.set(
                    Option.REASONING_EFFORT,
                    PREFIX + "thinkingConfig",
                    StringNode.valueOf(budget == 0 ? "none" : level));
        } else if (budget > 0) {
            options.set(Option.REASONING_BUDGET, PREFIX + "thinkingConfig", thinking.get("thinkingBudget"));
        }
        if (thinking.path("includeThoughts").booleanValue(false)) {
            options.set(Option.SHOW_THINKING, PREFIX + "thinkingConfig", BooleanNode.TRUE);
        }
        String type = Wire.text(config, "responseMimeType");
        if (type.equals("application/json")) {
            ObjectNode format = Json.object();
            if (options.take(PREFIX + "responseSchema") instanceof ObjectNode schema) {
                format.set("schema", GeminiSchemas.toJsonSchema(schema));
            }
            if (options.take(PREFIX + "responseJsonSchema") instanceof ObjectNode schema) {
                format.set("schema", asJsonSchema(schema));
            }
            options.set(Option.OUTPUT_FORMAT, PREFIX + "responseMimeType", format);
        }
        if (type.equals("application/json") || type.equals("text/plain")) {
            options.take(PREFIX + "responseMimeType");
        }
        return options.build(PREFIX + "responseMimeType", PREFIX + "responseModalities", PREFIX + "speechConfig");
    }

    /** Gemini takes its own upper-case types in a JSON Schema too, and its clients send them. */
    static ObjectNode asJsonSchema(ObjectNode schema) {
        return GeminiSchemas.isGeminis(schema) ? GeminiSchemas.toJsonSchema(schema) : schema;
    }
}
