package dev.toolbridge.internal.adapters.openai;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.CallIds;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/** Writes chunks that differ only in their text. This is the hot path of a stream, so all but the text is written once. */
final class TextChunks {
    private final JsonNode source;
    private final byte[] start;
    private final byte[] end;

    /**
     * Takes the first such chunk.
     *
     * @param source the provider's chunk that it was made from, or a missing node
     * @param chunk gives the chunk with a text
     */
    TextChunks(JsonNode source, Function<String, JsonNode> chunk) {
        String marker = CallIds.mint() + CallIds.mint();
        String written = Json.text(chunk.apply(marker));
        int at = written.indexOf('"' + marker + '"');
        this.source = source;
        this.start = written.substring(0, at).getBytes(UTF_8);
        this.end = written.substring(at + marker.length() + 2).getBytes(UTF_8);
    }

    /** Whether the provider's chunk says nothing but text. */
    static boolean isOnlyText(JsonNode wire) {
        JsonNode delta = wire.path("choices").path(0).path("delta");
        return delta.size() == 1 && delta.path("content").isString();
    }

    /** Whether {@code wire}, which says nothing but text or is missing, differs from the first only in that. */
    boolean fits(JsonNode wire) {
        return differsOnlyIn("choices", wire, source)
                && differsOnlyIn(
                        "delta",
                        wire.path("choices").path(0),
                        source.path("choices").path(0));
    }

    private static boolean differsOnlyIn(String key, JsonNode one, JsonNode other) {
        for (Map.Entry<String, JsonNode> field : one.properties()) {
            if (!field.getKey().equals(key) && !field.getValue().equals(other.get(field.getKey()))) {
                return false;
            }
        }
        return one.size() == other.size();
    }

    byte[] of(String text) {
        byte[] quoted = isPlain(text) ? ('"' + text + '"').getBytes(UTF_8) : Json.bytes(StringNode.valueOf(text));
        return ByteBuffer.allocate(start.length + quoted.length + end.length)
                .put(start)
                .put(quoted)
                .put(end)
                .array();
    }

    private static boolean isPlain(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < ' ' || c == '"' || c == '\\' || Character.isSurrogate(c)) {
                return false;
            }
        }
        return true;
    }
}
