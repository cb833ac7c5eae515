package dev.toolbridge.internal.conformance.wire;

import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Reads server-sent events, each of a bounded length. */
public final class Events {
    /** {@code type} is {@code message} where the server gives none. */
    public record Event(String type, String data) {}

    private final Lines lines;
    private boolean started;

    Events(InputStream in) {
        this.lines = new Lines(in);
    }

    /** The next that has any data; null at the end of the input. */
    @Nullable
    Event next() throws IOException {
        String type = "";
        StringBuilder data = new StringBuilder();
        for (String line = lines.next(); line != null; line = lines.next()) {
            if (!started && line.startsWith("\uFEFF")) {
                line = line.substring(1);
            }
            started = true;
            if (line.startsWith("event:")) {
                type = line.substring("event:".length()).strip();
            } else if (line.startsWith("data:")) {
                data.append(line, line.startsWith("data: ") ? 6 : 5, line.length())
                        .append('\n');
                if (data.length() > Lines.MAX_LENGTH) {
                    throw new IOException("an event is longer than " + Lines.MAX_LENGTH + " characters");
                }
            } else if (line.isEmpty()) {
                if (!data.toString().isBlank()) {
                    return new Event(type.isEmpty() ? "message" : type, data.substring(0, data.length() - 1));
                }
                type = "";
                data.setLength(0);
            }
        }
        return null;
    }
}
