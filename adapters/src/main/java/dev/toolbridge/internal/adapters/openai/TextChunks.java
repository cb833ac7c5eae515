package dev.toolbridge.internal.adapters.openai;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.json.Json;
import java.nio.ByteBuffer;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Writes chunks that hold only text. This is the hot path of a stream, so all but the text is written once. */
final class TextChunks {
    private static final byte[] END = "},\"finish_reason\":null}]}".getBytes(US_ASCII);

    private final byte[] start;

    /** {@code envelope} is a chunk without its choices. */
    TextChunks(ObjectNode envelope) {
        String text = Json.text(envelope);
        this.start = (text.substring(0, text.length() - 1) + ",\"choices\":[{\"index\":0,\"delta\":{\"content\":")
                .getBytes(UTF_8);
    }

    byte[] of(String text) {
        byte[] quoted = isPlain(text) ? ('"' + text + '"').getBytes(UTF_8) : Json.bytes(StringNode.valueOf(text));
        return ByteBuffer.allocate(start.length + quoted.length + END.length)
                .put(start)
                .put(quoted)
                .put(END)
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
