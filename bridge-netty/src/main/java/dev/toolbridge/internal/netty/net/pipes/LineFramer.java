package dev.toolbridge.internal.netty.net.pipes;

import dev.toolbridge.internal.netty.net.ByteCollector;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Cuts bytes into lines. Of a line past the limit it keeps only both ends, and then goes on with the next. */
final class LineFramer {
    interface Listener {
        /** The bytes are only valid during the call. */
        void line(byte[] bytes, int offset, int length);

        /** Takes the first and the last bytes of a line that was too long, joined. */
        void tooLong(String objection, byte[] ends);
    }

    private final LongFunction<@Nullable String> limit;
    private final int endLength;
    private final Listener listener;
    private final ByteCollector partial = new ByteCollector();
    /** Why the current line is being skipped. */
    private @Nullable String objection;

    /** {@code limit} says why a line may not have some length, or null if it may. */
    LineFramer(LongFunction<@Nullable String> limit, int endLength, Listener listener) {
        this.limit = limit;
        this.endLength = endLength;
        this.listener = listener;
    }

    void feed(byte[] chunk, int length) {
        int start = 0;
        for (int i = 0; i < length; i++) {
            if (chunk[i] == '\n') {
                if (partial.size() == 0 && limit.apply(i - start) == null) {
                    emit(chunk, start, i - start);
                } else {
                    keep(chunk, start, i - start);
                    finish();
                }
                start = i + 1;
            }
        }
        keep(chunk, start, length - start);
    }

    /** Ends the current line, as the end of input does. */
    void finish() {
        byte[] line = partial.take();
        if (objection != null) {
            listener.tooLong(objection, line);
            objection = null;
        } else {
            emit(line, 0, line.length);
        }
    }

    private void keep(byte[] chunk, int offset, int length) {
        if (objection == null) {
            objection = limit.apply((long) partial.size() + length);
        }
        partial.add(chunk, offset, length);
        if (objection != null && partial.size() > 2 * endLength) {
            partial.keepEnds(endLength);
        }
    }

    private void emit(byte[] bytes, int offset, int length) {
        int content = length > 0 && bytes[offset + length - 1] == '\r' ? length - 1 : length;
        if (content > 0) {
            listener.line(bytes, offset, content);
        }
    }

    /** Feeds all of {@code in}, running {@code afterRead} after each read. A broken pipe ends like any other. */
    void drain(InputStream in, Runnable afterRead) {
        byte[] chunk = new byte[64 * 1024];
        try (in) {
            for (int length = in.read(chunk); length >= 0; length = in.read(chunk)) {
                feed(chunk, length);
                afterRead.run();
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(LineFramer.class).debug("A pipe broke", e);
        }
        finish();
    }

    static void startThread(String name, Runnable body) {
        Thread thread = new Thread(body, "toolbridge-" + name);
        thread.setDaemon(true);
        thread.start();
    }
}
