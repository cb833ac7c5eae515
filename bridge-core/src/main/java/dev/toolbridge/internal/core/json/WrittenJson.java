package dev.toolbridge.internal.core.json;

import tools.jackson.core.JsonGenerator;
import tools.jackson.core.io.SerializedString;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.POJONode;

/** A large value that many answers hold, written once. It is opaque: it can be put in a tree, and written by {@link Json}. */
public final class WrittenJson extends POJONode {
    private static final long serialVersionUID = 1L;

    private final SerializedString text;

    private WrittenJson(SerializedString text) {
        super(text);
        this.text = text;
        // It keeps the bytes, so that each later answer only copies them.
        text.asUnquotedUTF8();
    }

    public static WrittenJson of(JsonNode value) {
        return new WrittenJson(new SerializedString(Json.text(value)));
    }

    int length() {
        return text.asUnquotedUTF8().length;
    }

    void writeTo(JsonGenerator out) {
        out.writeRawValue(text);
    }
}
