package dev.toolbridge.internal.netty.net.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.netty.net.ByteCollector;
import dev.toolbridge.internal.netty.net.JsonLimits;
import io.netty.buffer.ByteBuf;
import io.netty.util.ByteProcessor;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Decodes server-sent events from bytes that may be cut anywhere. */
public final class SseDecoder {
    private static final byte[] NEWLINE = {'\n'};
    private static final Pattern DIGITS = Pattern.compile("\\d{1,9}");

    public interface Listener {
        /** Takes an event that has data. Its type is {@code message} unless the stream names another. */
        void event(String type, byte[] data);
    }

    private final JsonLimits limits;
    private final Listener listener;
    private final ByteCollector line = new ByteCollector();
    private final ByteCollector data = new ByteCollector();
    private String type = "";
    private @Nullable String pendingId;
    private @Nullable String lastEventId;
    private @Nullable Duration retry;
    private boolean hasData;
    private boolean afterCarriageReturn;
    private boolean firstLine = true;

    public SseDecoder(JsonLimits limits, Listener listener) {
        this.limits = limits;
        this.listener = listener;
    }

    /** The id of the last complete event, to resume from. */
    public @Nullable String lastEventId() {
        return lastEventId;
    }

    /** How long the server asked clients to wait before they reconnect. */
    public @Nullable Duration retry() {
        return retry;
    }

    /** The bytes of the event that is not yet complete. */
    public long buffered() {
        return (long) data.size() + line.size();
    }

    /** Throws a {@link CallException} for an event past the size limit. */
    public void feed(ByteBuf bytes) {
        int start = bytes.readerIndex();
        int end = bytes.writerIndex();
        while (start < end) {
            if (afterCarriageReturn && bytes.getByte(start) == '\n') {
                start++;
            }
            int lineEnd = bytes.forEachByte(start, end - start, ByteProcessor.FIND_CRLF);
            int length = (lineEnd < 0 ? end : lineEnd) - start;
            if (buffered() + length > limits.maxBytes()) {
                throw new CallException(CallException.Kind.LOST, "an event is " + limits.tooLarge());
            }
            line.add(bytes, start, length);
            afterCarriageReturn = lineEnd >= 0 && bytes.getByte(lineEnd) == '\r';
            if (lineEnd < 0) {
                return;
            }
            start = lineEnd + 1;
            field(line.take());
        }
    }

    private void field(byte[] text) {
        int start = firstLine && text.length >= 3 && text[0] == (byte) 0xEF ? 3 : 0;
        firstLine = false;
        if (start == text.length) {
            dispatch();
            return;
        }
        int colon = start;
        while (colon < text.length && text[colon] != ':') {
            colon++;
        }
        int value = Math.min(text.length, colon + (colon + 1 < text.length && text[colon + 1] == ' ' ? 2 : 1));
        int length = text.length - value;
        switch (new String(text, start, colon - start, UTF_8)) {
            case "data" -> {
                data.add(NEWLINE, 0, hasData ? 1 : 0);
                data.add(text, value, length);
                hasData = true;
            }
            case "event" -> type = new String(text, value, length, UTF_8);
            // Kept byte for byte, since it goes back in a header.
            case "id" -> pendingId = new String(text, value, length, StandardCharsets.ISO_8859_1).strip();
            case "retry" -> {
                String millis = new String(text, value, length, UTF_8);
                retry = DIGITS.matcher(millis).matches() ? Duration.ofMillis(Long.parseLong(millis)) : retry;
            }
            default -> {}
        }
    }

    private void dispatch() {
        if (pendingId != null && pendingId.chars().noneMatch(c -> c < ' ' || c == 0x7F)) {
            lastEventId = pendingId.isEmpty() ? null : pendingId;
        }
        String eventType = type.isEmpty() ? "message" : type;
        byte[] eventData = data.take();
        type = "";
        hasData = false;
        if (eventData.length > 0) {
            listener.event(eventType, eventData);
        }
    }
}
