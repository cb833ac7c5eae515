package dev.toolbridge.internal.adapters.gemini;

import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Gemini's JSON comes from protocol buffers, where a field has two spellings and null means absent. */
public final class ProtoJson {
    private ProtoJson() {}

    /** The fields of {@code json} that are not null, in camel case. Values stay as they are, since they may be data. */
    public static ObjectNode fields(JsonNode json) {
        ObjectNode fields = Json.object();
        for (Map.Entry<String, JsonNode> field : json.properties()) {
            if (!field.getValue().isNull()) {
                fields.set(camelCase(field.getKey()), field.getValue());
            }
        }
        return fields;
    }

    /** The spelling that {@code json} has of the field {@code camel}, or {@code camel} if it has none. */
    static String key(JsonNode json, String camel) {
        return json.propertyNames().stream()
                .filter(key -> camelCase(key).equals(camel))
                .findFirst()
                .orElse(camel);
    }

    static String camelCase(String key) {
        if (key.indexOf('_', 1) < 0) {
            return key;
        }
        StringBuilder camel = new StringBuilder().append(key.charAt(0));
        for (int i = 1; i < key.length(); i++) {
            char c = key.charAt(i);
            if (c != '_') {
                camel.append(key.charAt(i - 1) == '_' ? Character.toUpperCase(c) : c);
            }
        }
        return camel.toString();
    }
}
