package dev.toolbridge.internal.netty.net.pipes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.netty.net.Environment;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A child process that can be ended together with everything that it started.
 *
 * <p>Descendants that have lost their parent cannot be found from the child any more. So where {@code setsid} exists the
 * child leads a session of its own, and the members of that session are ended too.
 */
public final class ChildProcess {
    private static final Logger log = LoggerFactory.getLogger(ChildProcess.class);
    private static final Duration EXIT_TIMEOUT = Duration.ofSeconds(1);
    private static final Duration TERM_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration POLL = Duration.ofMillis(20);
    private static final int MAX_LOG_LINE = 4096;
    private static final int MAX_LOG_LINES_PER_SECOND = 200;
    private static final Path PROC = Path.of("/proc");

    private final Process process;
    private final boolean leadsSession;
    private final CompletableFuture<@Nullable Void> errorsRead = new CompletableFuture<>();
    private final Set<ProcessHandle> known = ConcurrentHashMap.newKeySet();

    private ChildProcess(Process process, boolean leadsSession) {
        this.process = process;
        this.leadsSession = leadsSession;
    }

    /** Blocks briefly. The child's standard error goes to the log under {@code name}, and to {@code errors} on another thread. */
    public static ChildProcess start(String name, Command command, Environment parent, Consumer<String> errors)
            throws IOException {
        List<String> line = new ArrayList<>();
        Path setsid = Files.isDirectory(PROC) ? Command.find("setsid", System.getenv("PATH")) : null;
        if (setsid != null) {
            line.add(setsid.toString());
        }
        line.add(command.executable().toString());
        line.addAll(command.arguments());
        ProcessBuilder builder =
                new ProcessBuilder(line).directory(command.workingDirectory().toFile());
        builder.environment().clear();
        builder.environment().putAll(parent.variables());
        builder.environment()
                .entrySet()
                .removeIf(variable -> !Command.isInherited(variable.getKey(), variable.getValue()));
        builder.environment().putAll(command.environment());
        ChildProcess child = new ChildProcess(builder.start(), setsid != null);
        LineFramer.startThread(name + "-stderr", () -> {
            logErrors(name, child.process.getErrorStream(), errors);
            child.errorsRead.complete(null);
        });
        return child;
    }

    private static void logErrors(String name, InputStream errors, Consumer<String> reader) {
        LineFramer.Listener logger = new LineFramer.Listener() {
            private long second;
            private int lines;

            @Override
            public void line(byte[] bytes, int offset, int length) {
                long now = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime());
                lines = now == second ? lines + 1 : 1;
                second = now;
                String text = new String(bytes, offset, length, UTF_8);
                reader.accept(text);
                if (lines <= MAX_LOG_LINES_PER_SECOND) {
                    log.info("{}: {}", name, text);
                } else if (lines == MAX_LOG_LINES_PER_SECOND + 1) {
                    log.info("{}: (the rest of this second's output is left out)", name);
                }
            }

            @Override
            public void tooLong(String objection, byte[] ends) {
                line(ends, 0, ends.length);
            }
        };
        new LineFramer(length -> length > MAX_LOG_LINE ? "too long" : null, MAX_LOG_LINE / 2, logger)
                .drain(errors, () -> {});
    }

    public InputStream output() {
        return process.getInputStream();
    }

    public OutputStream input() {
        return process.getOutputStream();
    }

    /** Completes with the exit status, on any thread. */
    public CompletableFuture<Integer> exit() {
        return process.onExit().thenApply(Process::exitValue);
    }

    /** Completes, on any thread, once its standard error has been read to the end. */
    public CompletableFuture<?> errorsRead() {
        return errorsRead;
    }

    /** Notes the descendants of this moment, to be ended later even if they are orphans by then. Blocks briefly. */
    public void noteDescendants() {
        // Also where the child leads a session, since a descendant may have left that.
        process.descendants().forEach(known::add);
    }

    /**
     * Ends the child and its descendants: first by {@code closeInput}, then by SIGTERM, then by SIGKILL.
     *
     * @return a future that completes on another thread, once they are gone
     */
    public CompletableFuture<Void> end(Runnable closeInput) {
        CompletableFuture<Void> gone = new CompletableFuture<>();
        LineFramer.startThread("reaper", () -> {
            try {
                process.descendants().forEach(known::add);
                closeInput.run();
                process.waitFor(EXIT_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
                if (!signal(ProcessHandle::destroy, TERM_TIMEOUT)) {
                    signal(ProcessHandle::destroyForcibly, EXIT_TIMEOUT);
                }
            } catch (InterruptedException e) {
                survivors().forEach(ProcessHandle::destroyForcibly);
            } finally {
                gone.complete(null);
            }
        });
        return gone;
    }

    /** Signals each survivor once, also those that appear meanwhile; returns whether all were gone in time. */
    boolean signal(Consumer<ProcessHandle> how, Duration timeout) throws InterruptedException {
        Set<ProcessHandle> signalled = new HashSet<>();
        long deadline = System.nanoTime() + timeout.toNanos();
        for (List<ProcessHandle> alive = survivors(); !alive.isEmpty(); alive = survivors()) {
            // Before the deadline is looked at: on a busy machine, finding them can take all the time.
            alive.stream().filter(signalled::add).forEach(how);
            if (System.nanoTime() - deadline > 0) {
                return false;
            }
            Thread.sleep(POLL.toMillis());
        }
        return true;
    }

    private List<ProcessHandle> survivors() {
        known.add(process.toHandle());
        if (process.isAlive()) {
            process.descendants().forEach(known::add);
        }
        if (leadsSession) {
            String session = Long.toString(process.pid());
            ProcessHandle.allProcesses()
                    .filter(other -> session.equals(stat(other, 3)))
                    .forEach(known::add);
        }
        // An orphan stays a zombie where nothing reaps it, as in many containers.
        return known.stream()
                .filter(other -> other.isAlive() && !"Z".equals(stat(other, 0)))
                .toList();
    }

    /** A field of Linux's {@code stat} file, counted from the one after the command's name; null elsewhere. */
    private static @Nullable String stat(ProcessHandle other, int field) {
        try {
            String line = Files.readString(PROC.resolve(other.pid() + "/stat"), StandardCharsets.ISO_8859_1);
            String[] fields = line.substring(line.lastIndexOf(')') + 1).strip().split(" ", field + 2);
            return fields.length > field ? fields[field] : null;
        } catch (IOException e) {
            return null;
        }
    }
}
