package dev.toolbridge.internal.core.schema;

import java.util.Iterator;
import tools.jackson.databind.JsonNode;

/** Measures a schema without writing it, since one that shares its definitions may be far larger as text than in memory. */
public final class SchemaSize {
    private static final int ESCAPED = "\\u0000".length();

    private SchemaSize() {}

    /** No less than the bytes of {@code json} in UTF-8. The count stops soon after it passes {@code enough}. */
    public static long upTo(JsonNode json, long enough) {
        if (!json.isContainer()) {
            return json.isString()
                    ? quoted(json.stringValue())
                    : json.asString("null").length();
        }
        long size = json.isEmpty() ? 2 : 1;
        for (Iterator<String> names = json.propertyNames().iterator(); names.hasNext() && size <= enough; ) {
            size += quoted(names.next()) + 1;
        }
        for (Iterator<JsonNode> members = json.iterator(); members.hasNext() && size <= enough; ) {
            size += upTo(members.next(), enough - size) + 1;
        }
        return size;
    }

    public static boolean exceeds(JsonNode json, long bytes) {
        return upTo(json, bytes) > bytes;
    }

    private static long quoted(String text) {
        long size = 2;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c == '"' || c == '\\' || c == '\n' || c == '\r' || c == '\t') {
                size += 2;
            } else if (c < ' ' || Character.isSurrogate(c)) {
                size += ESCAPED;
            } else {
                size += c < 0x80 ? 1 : c < 0x800 ? 2 : 3;
            }
        }
        return size;
    }
}
