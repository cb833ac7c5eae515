package dev.toolbridge.internal.core.store;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** Reads what a store gives back, which another release may have written, or something else may have damaged. */
public final class StoredJson {
    /** Takes whatever a host can send, within an envelope. */
    public static final JsonReader READER = JsonReader.strict(4_000);

    private StoredJson() {}

    /** The entry, or a missing node if it is not JSON. */
    public static JsonNode read(byte[] entry) {
        try {
            return READER.read(entry);
        } catch (MalformedJsonException e) {
            return MissingNode.getInstance();
        }
    }

    /** The entry, or a missing node if it is not JSON of this version. */
    public static JsonNode read(byte[] entry, int version) {
        JsonNode json = read(entry);
        return json.path("version").asInt(0) == version ? json : MissingNode.getInstance();
    }

    /** The time under {@code key}, or null if there is none in ISO 8601. */
    public static @Nullable Instant instant(JsonNode parent, String key) {
        String text = Json.string(parent, key);
        try {
            return text == null ? null : Instant.parse(text);
        } catch (DateTimeParseException e) {
            return null;
        }
    }
}
