package dev.toolbridge.conformance.support;

import java.util.List;
import java.util.regex.Pattern;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** JSON for the tests, read with a plain mapper so that they share no code with the product. */
public final class Jsons {
    private static final JsonMapper MAPPER = JsonMapper.builder()
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .build();
    private static final Pattern PLACEHOLDER = Pattern.compile("\\$(?![\\w{])");

    private Jsons() {}

    public static JsonNode parse(String text) {
        return MAPPER.readTree(text);
    }

    /** An object written with single quotes for double ones, in which each {@code $} takes the next value as JSON. */
    public static ObjectNode json(String template, Object... values) {
        String[] pieces = PLACEHOLDER.split(template.replace('\'', '"'), -1);
        StringBuilder text = new StringBuilder(pieces[0]);
        for (int i = 1; i < pieces.length; i++) {
            text.append(MAPPER.writeValueAsString(values[i - 1])).append(pieces[i]);
        }
        return (ObjectNode) parse(text.toString());
    }

    /** The string under {@code key} in each element of {@code list}. */
    public static List<String> pluck(JsonNode list, String key) {
        return list.valueStream().map(element -> element.path(key).asString()).toList();
    }
}
