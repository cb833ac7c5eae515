package dev.toolbridge.internal.core.json;

import dev.toolbridge.internal.core.text.Excerpt;
import java.util.Map;
import java.util.function.UnaryOperator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Shortens a value for a person to read. The work depends on the limit and not on the value, and the result is still JSON. */
public final class JsonExcerpt {
    /** How far past the cut a string is cleaned, so that the cut does not leave half a secret. */
    private static final int OVERLAP = 4096;

    private static final int PUNCTUATION = 4;

    private final UnaryOperator<String> clean;
    private int left;

    private JsonExcerpt(int maxChars, UnaryOperator<String> clean) {
        this.left = maxChars;
        this.clean = clean;
    }

    /** About the first {@code maxChars} characters, with a note wherever something is left out. Strings pass through {@code clean}. */
    public static JsonNode of(JsonNode value, int maxChars, UnaryOperator<String> clean) {
        return new JsonExcerpt(maxChars, clean).copy(value);
    }

    private JsonNode copy(JsonNode value) {
        left -= PUNCTUATION;
        if (value.isString()) {
            return StringNode.valueOf(shortened(value.stringValue()));
        } else if (value.isObject()) {
            return members(value);
        } else if (value.isArray()) {
            return elements(value);
        }
        left -= value.asString("").length();
        return value;
    }

    private String shortened(String text) {
        int room = Math.max(1, left);
        String start = clean.apply(text.substring(0, Math.min(text.length(), room + OVERLAP)));
        left -= Math.min(room, start.length());
        return text.length() <= room + OVERLAP && start.length() <= room
                ? start
                : Excerpt.of(start, room) + " (" + text.length() + " characters in all)";
    }

    private ObjectNode members(JsonNode object) {
        ObjectNode kept = Json.object();
        for (Map.Entry<String, JsonNode> member : object.properties()) {
            if (left <= 0) {
                return kept.put("...", (object.size() - kept.size()) + " more");
            }
            String name = Excerpt.of(member.getKey());
            left -= name.length();
            kept.set(name, copy(member.getValue()));
        }
        return kept;
    }

    private ArrayNode elements(JsonNode array) {
        ArrayNode kept = Json.array();
        for (JsonNode element : array) {
            if (left <= 0) {
                return kept.add("... " + (array.size() - kept.size()) + " more");
            }
            kept.add(copy(element));
        }
        return kept;
    }
}
