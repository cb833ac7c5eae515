package dev.toolbridge.internal.netty.net.pipes;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.net.ByteCollector;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes lines on its own thread. What the loop writes in one turn leaves in one system call. */
public final class LineWriter {
    private static final Logger log = LoggerFactory.getLogger(LineWriter.class);
    private static final byte[] NEWLINE = {'\n'};
    private static final byte[] END = {};

    private final Loop loop;
    private final Runnable onProgress;
    private final BlockingQueue<byte[]> batches = new LinkedBlockingQueue<>();
    private final AtomicLong unwritten = new AtomicLong();
    private final ByteCollector batch = new ByteCollector();
    private final CompletableFuture<Void> closed = new CompletableFuture<>();
    private volatile boolean watched;
    private boolean closing;

    /** {@code onProgress} runs on the loop when more has been written after {@link #holdsMoreThan} said yes. */
    public LineWriter(Loop loop, String name, OutputStream out, Runnable onProgress) {
        this.loop = loop;
        this.onProgress = onProgress;
        LineFramer.startThread(name, () -> pump(out));
    }

    /** The writer itself refuses nothing, so its user bounds it by asking this. */
    public boolean holdsMoreThan(long bytes) {
        if (unwritten.get() <= bytes) {
            return false;
        }
        watched = true;
        // Asked again, in case the last write ended before it could see the flag.
        return unwritten.get() > bytes;
    }

    public void write(byte[] line) {
        if (closing) {
            return;
        }
        if (batch.size() == 0) {
            loop.execute(this::handOver);
        }
        batch.add(line, 0, line.length);
        batch.add(NEWLINE, 0, 1);
        unwritten.addAndGet(line.length + 1L);
    }

    private void handOver() {
        if (batch.size() > 0) {
            batches.add(batch.take());
        }
    }

    /** Closes the stream after what was written; the future completes then, or when the pipe breaks. */
    public CompletableFuture<Void> close() {
        if (!closing) {
            closing = true;
            handOver();
            batches.add(END);
        }
        return closed;
    }

    private void pump(OutputStream out) {
        try (out) {
            for (byte[] next = batches.take(); next.length > 0; next = batches.take()) {
                out.write(next);
                out.flush();
                unwritten.addAndGet(-next.length);
                if (watched) {
                    watched = false;
                    loop.execute(onProgress);
                }
            }
        } catch (IOException | InterruptedException e) {
            log.debug("A pipe broke", e);
        }
        loop.execute(() -> closed.complete(null));
    }
}
