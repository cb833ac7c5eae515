package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.netty.app.cli.CommandContext;
import dev.toolbridge.internal.netty.app.cli.Main;
import dev.toolbridge.internal.netty.net.Environment;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicBoolean;

/** A {@code toolbridge} command on a thread of this JVM, with its own variables, streams, log and count of buffers. */
public final class InProcessCommand implements RunningCommand {
    /** What a JVM exits with on SIGTERM. */
    private static final int TERMINATED = 143;

    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final ByteArrayOutputStream err = new ByteArrayOutputStream();
    /** Its TMPDIR. Children inherit that, which tells them from those of other commands. */
    private final Path temporary = Checkout.scratch();

    private final Deque<Runnable> exitActions = new ConcurrentLinkedDeque<>();
    private final AtomicBoolean exiting = new AtomicBoolean();
    private final CompletableFuture<Integer> exit = new CompletableFuture<>();
    private final Environment environment;
    private final OutputStream protocol;
    private final CommandScope scope;
    private final Thread main;
    private volatile boolean expectsSignal;
    private volatile Runnable onHangUp = this::terminate;

    /** Starts it, with {@code variables} on top of this JVM's. */
    public InProcessCommand(Map<String, String> variables, InputStream in, String... arguments) {
        this(variables, in, null, arguments);
    }

    /** {@code protocol} is where {@code serve --stdio} writes to; if it is null, to {@link #out}. */
    InProcessCommand(Map<String, String> variables, InputStream in, OutputStream protocol, String... arguments) {
        this.protocol = protocol == null ? out : protocol;
        if (List.of(arguments).indexOf("demo") == 0) {
            throw new IllegalArgumentException("This command needs a JVM of its own");
        }
        Map<String, String> all = new HashMap<>(System.getenv());
        all.putAll(variables);
        all.put("TMPDIR", temporary.toString());
        environment = new Environment(
                Map.copyOf(all), in, new PrintStream(out, true, UTF_8), new PrintStream(err, true, UTF_8));
        scope = new CommandScope(environment);
        main = scope.newThread(() -> {
            int status = 1;
            try {
                status = Main.run(arguments, new Context());
            } finally {
                shutDown(status);
            }
        });
        main.start();
    }

    /** Its standard output so far. */
    public String out() {
        return out.toString(UTF_8);
    }

    @Override
    public String err() {
        return err.toString(UTF_8);
    }

    @Override
    public CompletableFuture<Integer> exit() {
        return exit;
    }

    @Override
    public void terminate() {
        scope.newThread(() -> shutDown(expectsSignal ? 0 : TERMINATED)).start();
    }

    @Override
    public void hangUp() {
        onHangUp.run();
    }

    @Override
    public List<ProcessHandle> descendants() {
        return ProcessHandle.current().descendants().filter(this::isOurs).toList();
    }

    private boolean isOurs(ProcessHandle process) {
        try {
            return Files.readString(Path.of("/proc/" + process.pid() + "/environ"), ISO_8859_1)
                    .contains(temporary.getFileName() + "\0");
        } catch (IOException endedOrNotLinux) {
            return false;
        }
    }

    private void shutDown(int status) {
        if (exiting.getAndSet(true)) {
            return;
        }
        try {
            exitActions.forEach(Runnable::run);
            if (expectsSignal && scope.hasUnreleasedBuffers()) {
                environment.err().println("LEAK: a buffer was not released");
            }
            exit.complete(status);
        } catch (RuntimeException e) {
            exit.completeExceptionally(e);
        }
        main.interrupt();
    }

    private final class Context implements CommandContext {
        @Override
        public Environment environment() {
            return environment;
        }

        @Override
        public OutputStream takeOutput() {
            return protocol;
        }

        @Override
        public void quietenLog() {
            scope.quietenLog();
        }

        @Override
        public void atExit(Runnable action) {
            exitActions.push(action);
        }

        @Override
        public void expectSignal() {
            expectsSignal = true;
        }

        @Override
        public void onHangUp(Runnable action) {
            onHangUp = action;
        }
    }
}
