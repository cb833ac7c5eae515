package dev.toolbridge.internal.adapters.inbound;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.Options;
import dev.toolbridge.internal.core.json.Json;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;

/** Sorts the fields of a request into {@link Options}. A null is an absent field. */
public final class OptionReader {
    /** Values that ask for nothing, which frameworks send unbidden. */
    private static final JsonNode DEFAULTS = Json.parse("""
        {"n": 1, "frequency_penalty": 0, "presence_penalty": 0, "logprobs": false, "top_logprobs": 0, "store": false,
         "logit_bias": {}, "stop": [], "stop_sequences": [], "stopSequences": [], "modalities": ["text"], "include": [],
         "candidateCount": 1, "responseLogprobs": false, "responseModalities": ["TEXT"], "background": false, "truncation": "disabled"}""");

    private final ObjectNode rest = Json.object();
    private final Map<Option, Options.Field> known = new EnumMap<>(Option.class);

    /** Takes the fields of {@code parent} under names that start with {@code prefix}, less those that are {@code handled}. */
    public OptionReader add(String prefix, JsonNode parent, String... handled) {
        Json.without(parent, handled).forEachEntry((key, value) -> {
            JsonNode idle = DEFAULTS.path(key);
            boolean isDefault = (value.isNumber() && idle.isNumber())
                    ? value.asDouble(Double.NaN) == idle.asDouble()
                    : value.equals(idle);
            if (!value.isNull() && !isDefault) {
                rest.set(prefix + key, value);
            }
        });
        return this;
    }

    /** Removes a field, and gives a missing node if there is none. */
    public JsonNode take(String field) {
        return requireNonNullElse(rest.remove(field), MissingNode.getInstance());
    }

    public OptionReader map(String field, Option option) {
        JsonNode value = take(field);
        return value.isMissingNode()
                ? this
                : set(
                        option,
                        field,
                        option == Option.STOP && !value.isArray() ? Json.array().add(value) : value);
    }

    public OptionReader map(String prefix, Map<String, Option> options) {
        options.forEach((field, option) -> map(prefix + field, option));
        return this;
    }

    /** {@code field} is where the client said it. */
    public OptionReader set(Option option, String field, JsonNode value) {
        known.put(option, new Options.Field(field, value, option.isEssential()));
        return this;
    }

    /** Reads a format that has OpenAI's {@code type}, with the schema and its settings in {@code details}. */
    public OptionReader outputFormat(String field, JsonNode format, JsonNode details) {
        String type = Wire.text(format, "type");
        if (type.startsWith("json_")) {
            ObjectNode wanted = Json.without(details, "type");
            wanted.removeIf(JsonNode::isNull);
            set(Option.OUTPUT_FORMAT, field, wanted);
        } else if (!type.equals("text") && !format.isMissingNode()) {
            rest.set(field, format);
        }
        return this;
    }

    /** Without the {@code essential} fields, the client would not get the kind of answer that it asked for. */
    public Options build(String... essential) {
        List<String> needed = List.of(essential);
        return new Options(
                known,
                rest.properties().stream()
                        .map(field ->
                                new Options.Field(field.getKey(), field.getValue(), needed.contains(field.getKey())))
                        .toList());
    }
}
