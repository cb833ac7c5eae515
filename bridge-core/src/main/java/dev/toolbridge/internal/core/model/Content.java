package dev.toolbridge.internal.core.model;

import dev.toolbridge.internal.core.json.Json;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** One block of a tool's result. Binary data stays in base64, as every wire format carries it. */
public sealed interface Content {
    /** Annotations, {@code _meta} and fields that we do not know. */
    ObjectNode extras();

    static Text text(String text) {
        return new Text(text, Json.object());
    }

    record Text(String text, ObjectNode extras) implements Content {}

    record Image(String mimeType, String base64, ObjectNode extras) implements Content {}

    record Audio(String mimeType, String base64, ObjectNode extras) implements Content {}

    /** A pointer to a resource. Its {@code description} and {@code mimeType}, if any, are in the extras. */
    record Link(String uri, String name, ObjectNode extras) implements Content {}

    /** A resource's contents: {@code data} is text, or base64 where {@code binary}. */
    record Embedded(
            String uri,
            @Nullable String mimeType,
            String data,
            boolean binary,
            ObjectNode resourceExtras,
            ObjectNode extras)
            implements Content {}

    /** A block that we cannot read, kept whole in its extras. */
    record Unknown(ObjectNode extras) implements Content {}
}
