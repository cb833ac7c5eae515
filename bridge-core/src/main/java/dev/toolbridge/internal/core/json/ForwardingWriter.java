package dev.toolbridge.internal.core.json;

import dev.toolbridge.internal.core.memory.Reservation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/**
 * Writes JSON that is passed on, copying what has a text already: an object from a {@link JsonReader#keepingText reader
 * that keeps it}, a long string of the body that this one was translated from, or an entry of a list that an earlier
 * body had too.
 *
 * <p>The output is one line that reads as the same tree, but keeps the sender's spaces and escapes. So it is not for
 * digests or comparisons.
 */
public final class ForwardingWriter {
    /** What remembering an entry takes. */
    private static final int ENTRY_BYTES = 64;

    /** A body as it was written, which the next one may copy from. */
    public static final class Written {
        private final byte[] bytes;
        private final List<Entry> entries;

        private Written(byte[] bytes, List<Entry> entries) {
            this.bytes = bytes;
            this.entries = entries;
        }

        public byte[] bytes() {
            return bytes;
        }

        /** The heap that it takes beside its tree. */
        public long weight() {
            return bytes.length + (long) ENTRY_BYTES * entries.size();
        }
    }

    /** Where an entry of one of a body's lists stands in it. */
    private record Entry(JsonNode value, int start, int end) {}

    private final MeteredBuffer buffer;
    private final JsonGenerator out;
    private final byte[] earlierBytes;
    private final @Nullable IdentityHashMap<JsonNode, Entry> earlierEntries;
    private final List<Entry> entries = new ArrayList<>();

    private final @Nullable SourceText origin;
    private @Nullable IdentityHashMap<String, SourceText.Literal> originsStrings;

    private ForwardingWriter(MeteredBuffer buffer, @Nullable SourceText origin, @Nullable Written earlier) {
        this.origin = origin;
        this.buffer = buffer;
        this.out = Json.generator(buffer);
        this.earlierBytes = earlier == null ? new byte[0] : earlier.bytes;
        this.earlierEntries = earlier == null ? null : byValue(earlier.entries);
    }

    private static IdentityHashMap<JsonNode, Entry> byValue(List<Entry> entries) {
        IdentityHashMap<JsonNode, Entry> found = new IdentityHashMap<>(entries.size());
        entries.forEach(entry -> found.put(entry.value(), entry));
        return found;
    }

    /** The result may be the very array that {@code value} was read from, so it is not to be changed. */
    public static byte[] bytes(JsonNode value) {
        if (value instanceof SourceObject read
                && read.source.isCurrent()
                && read.end - read.start <= Reservation.INLINE_BYTES) {
            byte[] text = read.source.bytes;
            return read.end - read.start == text.length ? text : Arrays.copyOfRange(text, read.start, read.end);
        }
        return write(value, MissingNode.getInstance(), null).bytes();
    }

    /**
     * {@code origin} is what {@code body} was made from. The entries of {@code earlier} are known by their identity, and
     * must not have been changed since.
     */
    public static Written write(JsonNode body, JsonNode origin, @Nullable Written earlier) {
        try (MeteredBuffer buffer = new MeteredBuffer()) {
            ForwardingWriter writer = new ForwardingWriter(buffer, SourceText.of(origin), earlier);
            try (JsonGenerator unused = writer.out) {
                writer.write(body, 0);
            }
            return new Written(buffer.toByteArray(), writer.entries);
        }
    }

    private void write(JsonNode value, int depth) {
        if (value instanceof SourceObject read && read.source.isCurrent()) {
            copy(read.source.bytes, read.start, read.end);
        } else if (value instanceof ObjectNode object) {
            out.writeStartObject();
            object.forEachEntry((name, member) -> {
                out.writeName(name);
                write(member, depth + 1);
            });
            out.writeEndObject();
        } else if (value instanceof ArrayNode array) {
            out.writeStartArray();
            for (int i = 0; i < array.size(); i++) {
                if (depth == 1 && array.get(i).isObject()) {
                    writeEntry(array.get(i), i == 0);
                } else {
                    write(array.get(i), depth + 1);
                }
            }
            out.writeEndArray();
        } else if (!(value instanceof StringNode text && copyFromOrigin(text.stringValue()))) {
            Json.writeScalar(value, out);
        }
    }

    private boolean copyFromOrigin(String text) {
        if (origin == null || text.length() < SourceText.LONG_STRING_LENGTH) {
            return false;
        }
        if (originsStrings == null) {
            originsStrings = origin.longStrings();
        }
        SourceText.Literal literal = originsStrings.get(text);
        if (literal != null) {
            copy(origin.bytes, literal.start(), literal.end());
        }
        return literal != null;
    }

    private void writeEntry(JsonNode value, boolean first) {
        int start = position() + (first ? 0 : ",".length());
        Entry known = earlierEntries == null ? null : earlierEntries.get(value);
        if (known == null) {
            write(value, 2);
        } else {
            copy(earlierBytes, known.start(), known.end());
        }
        entries.add(new Entry(value, start, position()));
    }

    private int position() {
        return buffer.size() + out.streamWriteOutputBuffered();
    }

    private void copy(byte[] text, int start, int end) {
        // The generator writes the comma or colon before a value, and has no way to take one as bytes.
        out.writeRawValue("");
        out.flush();
        buffer.lend(text, start, end - start);
    }
}
