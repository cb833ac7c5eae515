package dev.toolbridge.internal.core.conversation;

import dev.toolbridge.internal.core.json.Json;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * What one wire format said beyond the neutral model. It is written back to that format, and to no other.
 *
 * @param unknown fields that we do not know, which another format loses
 * @param spelling fields whose meaning the neutral model has, exactly as they were written
 */
public record Extras(String format, ObjectNode unknown, ObjectNode spelling) {
    public static final Extras NONE = new Extras("", Json.object(), Json.object());

    /** The fields of {@code json} other than {@code known}, less the nulls and empty lists that SDKs dump. */
    public static Extras of(String format, JsonNode json, String... known) {
        ObjectNode unknown = Json.without(json, known);
        if (!unknown.isEmpty()) {
            unknown.removeIf(value -> value.isNull() || (value.isArray() && value.isEmpty()));
        }
        return new Extras(format, unknown.isEmpty() ? NONE.unknown : unknown, NONE.spelling);
    }

    /** Also keeps these fields of {@code json} as they are. */
    public Extras spelled(JsonNode json, String... keys) {
        ObjectNode kept = Json.copy(spelling);
        for (String key : keys) {
            if (json.hasNonNull(key)) {
                kept.set(key, json.get(key));
            }
        }
        return new Extras(format, unknown, kept);
    }

    /** Adds the fields to {@code target} if that is in their format, and returns it. */
    public ObjectNode onto(String targetFormat, ObjectNode target) {
        return format.equals(targetFormat) ? target.setAll(spelling).setAll(unknown) : target;
    }
}
