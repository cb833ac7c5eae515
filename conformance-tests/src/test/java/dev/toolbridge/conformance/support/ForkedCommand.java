package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** The packaged jar in a JVM of its own. Its standard input and output are left to the test. */
final class ForkedCommand implements RunningCommand {
    private final Path err = Checkout.scratch().resolve("bridge.log");
    private final Process process;
    private final CompletableFuture<Integer> exit;

    ForkedCommand(Map<String, String> variables, List<String> jvmFlags, String... arguments) {
        ProcessBuilder builder =
                new ProcessBuilder(Checkout.toolbridge(jvmFlags, arguments)).redirectError(err.toFile());
        builder.environment().putAll(variables);
        try {
            process = builder.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        exit = process.onExit().thenApply(Process::exitValue);
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroy));
    }

    Process process() {
        return process;
    }

    @Override
    public String err() {
        try {
            return new String(Files.readAllBytes(err), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public CompletableFuture<Integer> exit() {
        return exit;
    }

    @Override
    public void terminate() {
        process.destroy();
    }

    @Override
    public void hangUp() {
        assertThat(Run.of(List.of("sh", "-c", "kill -HUP " + process.pid()), "").status())
                .isZero();
    }

    @Override
    public List<ProcessHandle> descendants() {
        return process.descendants().toList();
    }

    @Override
    public int awaitExit() {
        try {
            return RunningCommand.super.awaitExit();
        } finally {
            process.destroyForcibly();
        }
    }
}
