package dev.toolbridge.internal.netty.outbound.mcp;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Turns messages that are framed as a language server's, with a {@code Content-Length} header and no final newline, into
 * the lines that MCP asks for. The first message decides: after one that is a plain line, bytes pass through unexamined.
 */
final class ContentLengthFrames extends InputStream {
    private static final Pattern LENGTH =
            Pattern.compile("content-length:\\s*(\\d{1,15})\\s*", Pattern.CASE_INSENSITIVE);
    private static final int MAX_HEADER_BYTES = 256;

    private final InputStream in;
    private InputStream pending = InputStream.nullInputStream();
    private boolean framed;
    private boolean plain;
    private long announcedLength = -1;
    private long bodyLeft;

    ContentLengthFrames(InputStream in) {
        this.in = in;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
        while (pending.available() == 0) {
            if (plain) {
                return in.read(buffer, offset, length);
            }
            if (bodyLeft > 0) {
                return readBody(buffer, offset, length);
            }
            if (!readLine()) {
                return -1;
            }
        }
        return pending.read(buffer, offset, length);
    }

    private int readBody(byte[] buffer, int offset, int length) throws IOException {
        int count = in.read(buffer, offset, (int) Math.min(length, bodyLeft));
        // In JSON, a line break can only be white space.
        for (int i = offset; i < offset + count; i++) {
            if (buffer[i] == '\n') {
                buffer[i] = ' ';
            }
        }
        bodyLeft -= Math.max(0, count);
        if (bodyLeft == 0) {
            pending = new ByteArrayInputStream(new byte[] {'\n'});
        }
        return count;
    }

    /** Reads a header, or passes on the start of any other line. Returns false at the end of the input. */
    private boolean readLine() throws IOException {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        int next = 0;
        while (next != '\n' && line.size() < MAX_HEADER_BYTES && (next = in.read()) >= 0) {
            line.write(next);
        }
        String text = line.toString(StandardCharsets.ISO_8859_1);
        Matcher header = LENGTH.matcher(text);
        if (header.matches()) {
            framed = true;
            announcedLength = Long.parseLong(header.group(1));
        } else if (announcedLength < 0) {
            plain = !framed && text.contains("\"jsonrpc\"");
            pending = new ByteArrayInputStream(line.toByteArray());
        } else if (text.isBlank()) {
            bodyLeft = announcedLength;
            announcedLength = -1;
        }
        return line.size() > 0;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
