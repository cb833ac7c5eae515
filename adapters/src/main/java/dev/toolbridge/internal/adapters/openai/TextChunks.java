package dev.toolbridge.internal.adapters.openai;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.CallIds;
import java.nio.ByteBuffer;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/** Writes chunks that differ only in their text. This is the hot path of a stream, so all but the text is written once. */
final class TextChunks {

    private final byte[] start;
    private final byte[] end;

    /** {@code chunk} gives the chunk with a text. */
    TextChunks(Function<String, JsonNode> chunk) {
        String marker = CallIds.mint() + CallIds.mint();
        String written = Json.text(chunk.apply(marker));
        int at = written.indexOf('"' + marker + '"');

        this.start = written.substring(0, at).getBytes(UTF_8);
        this.end = written.substring(at + marker.length() + 2).getBytes(UTF_8);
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
