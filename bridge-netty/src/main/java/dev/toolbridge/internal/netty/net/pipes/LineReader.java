package dev.toolbridge.internal.netty.net.pipes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.netty.net.ByteCollector;
import dev.toolbridge.internal.netty.net.JsonLimits;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Reads and parses lines of JSON on its own thread, and hands them to the loop a read at a time. */
public final class LineReader implements LineFramer.Listener {
    /** Batches that the loop has yet to take; past this, reading waits. */
    private static final int MAX_BATCHES = 4;

    /** How much is kept of each end of a line that is too long: enough to find the id of a message in it. */
    private static final int END_BYTES = 256;

    /** Called on the loop, in the order of the input. */
    public interface Listener {
        /** {@code memory} holds the tree until this returns, or for longer if it is retained. */
        void message(JsonNode json, Reservation memory);

        /** {@code sample} is the line, or both its ends. */
        void unreadable(String problem, byte[] sample);

        void ended();
    }

    private final Loop loop;
    private final JsonLimits limits;
    private final Listener listener;
    private final Semaphore room = new Semaphore(MAX_BATCHES);
    private final Reservation partialLine;
    private List<Runnable> batch = new ArrayList<>();

    private LineReader(Loop loop, JsonLimits limits, Listener listener) {
        this.loop = loop;
        this.limits = limits;
        this.listener = listener;
        this.partialLine = limits.budget().openForSource();
    }

    public static void start(Loop loop, String name, InputStream in, JsonLimits limits, Listener listener) {
        LineReader reader = new LineReader(loop, limits, listener);
        LineFramer.startThread(name, () -> {
            try {
                new LineFramer(reader::objectionTo, END_BYTES, reader).drain(in, reader::handOver);
            } finally {
                reader.partialLine.close();
                reader.batch.add(listener::ended);
                reader.handOver();
            }
        });
    }

    /** Completes "the line is ..." if one that is still arriving may not grow to {@code size}; else null. */
    private @Nullable String objectionTo(long size) {
        String objection = null;
        try {
            if (size <= limits.maxBytes()) {
                partialLine.resize(ByteCollector.peakBytes(size));
                return null;
            }
        } catch (InsufficientMemoryException e) {
            objection = e.shortage();
        }
        partialLine.resize(0);
        return objection == null ? limits.tooLarge() : objection;
    }

    @Override
    public void line(byte[] bytes, int offset, int length) {
        partialLine.resize(Math.min(length, partialLine.held()));
        Reservation memory = partialLine.fork();
        try {
            JsonNode json = limits.read(memory, bytes, offset, length);
            batch.add(() -> {
                try (memory) {
                    listener.message(json, memory);
                }
            });
        } catch (InsufficientMemoryException e) {
            tooLong(e.shortage(), ends(bytes, offset, length));
        } catch (MalformedJsonException e) {
            byte[] line = Arrays.copyOfRange(bytes, offset, offset + length);
            int start = messageAfterNoise(line);
            if (start > 0) {
                line(line, start, length - start);
            } else if (!new String(line, UTF_8).isBlank()) {
                batch.add(() -> listener.unreadable(e.getMessage(), line));
            }
        }
    }

    /** Where a message starts that follows a banner with no line break after it; 0 or less if there is none. */
    private static int messageAfterNoise(byte[] line) {
        String text = new String(line, StandardCharsets.ISO_8859_1);
        // Only an answer: a request after other text is more likely one of ours that the server is logging.
        int start = text.indexOf("{\"");
        return start > 0 && text.contains("\"jsonrpc\"") && !text.contains("\"method\"") ? start : 0;
    }

    @Override
    public void tooLong(String objection, byte[] ends) {
        batch.add(() -> listener.unreadable("it is " + objection, ends));
    }

    private void handOver() {
        if (batch.isEmpty()) {
            return;
        }
        List<Runnable> events = batch;
        batch = new ArrayList<>();
        room.acquireUninterruptibly();
        loop.execute(() -> {
            room.release();
            events.forEach(Runnable::run);
        });
    }

    private static byte[] ends(byte[] line, int offset, int length) {
        byte[] ends = Arrays.copyOfRange(line, offset, offset + 2 * END_BYTES);
        System.arraycopy(line, offset + length - END_BYTES, ends, END_BYTES, END_BYTES);
        return ends;
    }
}
