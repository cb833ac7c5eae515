package dev.toolbridge.internal.conformance.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.core.text.Excerpt;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A process that the runner started, and that ends with it along with its descendants. */
public final class Subprocess implements AutoCloseable {
    private static final int MAX_QUEUED_LINES = 1_000;
    private static final int MAX_LOG_LINES = 20;
    private static final Duration GRACE = Duration.ofSeconds(3);

    private final Process process;
    /** An empty entry marks the end of the output. */
    private final BlockingQueue<Optional<String>> output = new ArrayBlockingQueue<>(MAX_QUEUED_LINES);

    private final Deque<String> log = new ArrayDeque<>();
    private final Set<ProcessHandle> descendants = ConcurrentHashMap.newKeySet();
    private final ExecutorService writer = Executors.newSingleThreadExecutor(Subprocess::daemon);
    private final Thread outputReader = daemon(this::readOutput);
    private final Thread logReader = daemon(this::readLog);
    private final Thread hook = new Thread(this::end);
    private boolean outputEnded;

    /** Throws {@link CannotRun} if there is no such program. */
    public Subprocess(List<String> command, Map<String, String> moreEnvironment) {
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().putAll(moreEnvironment);
        try {
            process = builder.start();
        } catch (IOException e) {
            throw new CannotRun("cannot start " + command.get(0) + ": "
                    + requireNonNullElse(e.getCause(), e).getMessage());
        }
        Runtime.getRuntime().addShutdownHook(hook);
        outputReader.start();
        logReader.start();
    }

    public static Thread daemon(Runnable work) {
        Thread thread = new Thread(work, "conformance");
        thread.setDaemon(true);
        return thread;
    }

    /** Never blocks: a child that does not read shows as one that does not answer. */
    public void writeLine(String line) {
        writer.submit(() -> {
            process.getOutputStream().write((line + "\n").getBytes(UTF_8));
            process.getOutputStream().flush();
            return line;
        });
    }

    /** The next line of standard output, or null once {@code wait} has passed. Throws {@link Failed} at its end. */
    public @Nullable String readLine(Duration wait) {
        try {
            Optional<String> line = outputEnded ? Optional.empty() : output.poll(wait.toNanos(), TimeUnit.NANOSECONDS);
            if (line == null) {
                return null;
            }
            if (line.isPresent()) {
                return line.get();
            }
            outputEnded = true;
            logReader.join(GRACE.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        throw new Failed(
                exitsWithin(GRACE)
                        ? "the process exited with status " + process.exitValue()
                        : "the process closed its output");
    }

    /** The last lines of standard error. */
    public synchronized List<String> log() {
        return List.copyOf(log);
    }

    /** Closes its input, and says whether it then exits. */
    public boolean exitsWithoutInput(Duration wait) {
        process.descendants().forEach(descendants::add);
        writer.submit(() -> {
            process.getOutputStream().close();
            return process;
        });
        return exitsWithin(wait);
    }

    public boolean exitsWithin(Duration wait) {
        try {
            return process.waitFor(wait.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    @Override
    public void close() {
        end();
        Runtime.getRuntime().removeShutdownHook(hook);
        outputReader.interrupt();
        writer.shutdownNow();
    }

    private void end() {
        process.descendants().forEach(descendants::add);
        // Through the handle, since Process.destroy also closes the input, which a blocked write holds.
        process.toHandle().destroy();
        descendants.forEach(ProcessHandle::destroy);
        exitsWithin(GRACE);
        process.toHandle().destroyForcibly();
        descendants.forEach(ProcessHandle::destroyForcibly);
    }

    private void readOutput() {
        try {
            try {
                Lines lines = new Lines(process.getInputStream());
                for (String line = lines.next(); line != null; line = lines.next()) {
                    output.put(Optional.of(line));
                }
            } catch (IOException e) {
                remember("(its output could not be read: " + e.getMessage() + ")");
            }
            output.put(Optional.empty());
        } catch (InterruptedException closed) {
            Thread.currentThread().interrupt();
        }
    }

    private void readLog() {
        try {
            Lines lines = new Lines(process.getErrorStream());
            for (String line = lines.next(); line != null; line = lines.next()) {
                remember(line);
            }
        } catch (IOException e) {
            remember("(its log could not be read: " + e.getMessage() + ")");
        }
    }

    private synchronized void remember(String line) {
        if (log.size() == MAX_LOG_LINES) {
            log.removeFirst();
        }
        log.add(Excerpt.of(line, 500));
    }
}
