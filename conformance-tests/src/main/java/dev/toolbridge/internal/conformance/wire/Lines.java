package dev.toolbridge.internal.conformance.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** Reads lines that end in CR, LF or both, each of a bounded length. */
final class Lines {
    static final int MAX_LENGTH = 32 << 20;

    private final Reader in;
    private boolean afterReturn;

    Lines(InputStream in) {
        this.in = new BufferedReader(new InputStreamReader(in, UTF_8));
    }

    /** Null at the end of the input. */
    @Nullable
    String next() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = in.read(); next >= 0; next = in.read()) {
            boolean secondHalf = afterReturn && next == '\n';
            afterReturn = next == '\r';
            if (secondHalf) {
                continue;
            }
            if (next == '\r' || next == '\n') {
                return line.toString();
            }
            if (line.append((char) next).length() > MAX_LENGTH) {
                throw new IOException("a line is longer than " + MAX_LENGTH + " characters");
            }
        }
        return line.isEmpty() ? null : line.toString();
    }
}
