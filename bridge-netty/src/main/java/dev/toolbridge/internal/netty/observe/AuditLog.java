package dev.toolbridge.internal.netty.observe;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.call.Inbound;
import dev.toolbridge.internal.core.observe.CallRecord;
import dev.toolbridge.internal.netty.config.TelemetryConfig;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.OwnerOnly;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Writes a line for each tool call, on a thread of its own. The loop never waits for it: what does not fit in the queue
 * is counted, and the count is written once there is a way to.
 */
final class AuditLog {
    private static final Logger log = LoggerFactory.getLogger(AuditLog.class);
    private static final long MAX_QUEUED_WEIGHT = 8L * 1024 * 1024;
    /** The writer comes round on its own, since waking it would cost the loop a system call for each line. */
    private static final Duration PAUSE = Duration.ofMillis(100);

    private static final int BATCH_CHARS = 256 * 1024;

    /** Where whole lines go. */
    interface Sink {
        void append(String lines) throws IOException;
    }

    /** What is still to be written. */
    interface Line {
        /** Roughly how many chars it keeps in memory. */
        int weight();

        ObjectNode json();
    }

    private final Sink sink;
    private final InstantSource clock;
    private final boolean details;
    private final Queue<Line> queue = new ConcurrentLinkedQueue<>();
    private final AtomicLong queuedWeight = new AtomicLong();
    private final AtomicLong lost = new AtomicLong();
    private final CountDownLatch closing = new CountDownLatch(1);
    private final CompletableFuture<Void> closed;

    /** These two belong to the writer. */
    private long lostOnRecord;

    private boolean failing;

    AuditLog(Sink sink, boolean details, InstantSource clock) {
        this.clock = clock;
        this.sink = sink;
        this.details = details;
        this.closed = CompletableFuture.runAsync(this::writeUntilClosed, NettyLoop.pool("toolbridge-audit", 1));
    }

    static AuditLog start(TelemetryConfig.Audit config, InstantSource clock, PrintStream standardError) {
        Path file = config.file();
        return new AuditLog(
                file == null ? standardError::print : lines -> append(file, lines), config.arguments(), clock);
    }

    /** Opened for each batch, so that the file can be rotated by moving it. */
    private static void append(Path file, String lines) throws IOException {
        try (OutputStream out = Channels.newOutputStream(Files.newByteChannel(
                file, Set.of(StandardOpenOption.CREATE, StandardOpenOption.APPEND), OwnerOnly.file(file)))) {
            out.write(lines.getBytes(UTF_8));
        }
    }

    /** Called on the loop. */
    void add(CallRecord call, JsonNode arguments, Inbound inbound, @Nullable String traceparent) {
        add(AuditEntry.of(call, arguments, inbound, traceparent, details));
    }

    void add(Line entry) {
        if (queuedWeight.get() >= MAX_QUEUED_WEIGHT) {
            lost.incrementAndGet();
            return;
        }

        queuedWeight.addAndGet(entry.weight());
        queue.add(entry);
    }

    long lost() {
        return lost.get();
    }

    /** Completes once all that was added has been written. */
    CompletableFuture<?> close() {
        closing.countDown();
        return closed;
    }

    private void writeUntilClosed() {
        try {
            boolean last;
            do {
                last = closing.await(PAUSE.toMillis(), TimeUnit.MILLISECONDS);
                do {
                    writeBatch();
                } while (!queue.isEmpty());
            } while (!last);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void writeBatch() {
        StringBuilder lines = new StringBuilder();
        long lostSoFar = lost.get();
        if (lostSoFar > lostOnRecord) {
            lines.append(JsonLine.of(AuditEntry.gap(lostSoFar - lostOnRecord, clock.instant())))
                    .append('\n');
        }
        int calls = 0;
        for (Line entry; lines.length() < BATCH_CHARS && (entry = queue.poll()) != null; calls++) {
            queuedWeight.addAndGet(-entry.weight());
            lines.append(JsonLine.of(entry.json())).append('\n');
        }
        if (lines.isEmpty()) {
            return;
        }
        try {
            sink.append(lines.toString());
            lostOnRecord = lostSoFar;
            failing = false;
        } catch (IOException e) {
            lost.addAndGet(calls);
            if (!failing) {
                log.error("Audit lines are being lost: {}", e.toString());
            }
            failing = true;
        }
    }
}
