package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.json.Json;
import java.util.LinkedHashMap;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** An object whose strings and lists arrive in pieces. */
public final class Fragments {
    private final ObjectNode fields;
    private final Map<String, StringBuilder> texts = new LinkedHashMap<>();
    private final Map<String, ArrayNode> lists = new LinkedHashMap<>();

    public Fragments(JsonNode start) {
        this.fields = Json.without(start);
    }

    /** Appends a string or a list to what is under {@code key}. Any other value replaces that, except for null. */
    public void add(String key, JsonNode piece) {
        if (piece.isString()) {
            texts.computeIfAbsent(key, unused -> new StringBuilder(Wire.text(fields, key)))
                    .append(piece.stringValue());
        } else if (piece instanceof ArrayNode more) {
            lists.computeIfAbsent(
                            key,
                            unused -> fields.get(key) instanceof ArrayNode start
                                    ? Json.array().addAll(start)
                                    : Json.array())
                    .addAll(more);
        } else if (!piece.isNull() && !piece.isMissingNode()) {
            fields.set(key, piece);
        }
    }

    /** For a key whose value does not come in pieces. */
    public void replace(String key, JsonNode value) {
        fields.set(key, value);
    }

    public ObjectNode whole() {
        ObjectNode whole = Json.copy(fields);
        texts.forEach((key, text) -> whole.put(key, text.toString()));
        return whole.setAll(lists);
    }
}
