package dev.toolbridge.conformance.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Where other people's programs run, since they reach out by default: a network that has only the bridge's port, an empty
 * environment and a scratch home. Needs Linux.
 */
public record Sandbox(TestBridge bridge, Path home) {
    private static final Duration TIMEOUT = Duration.ofMinutes(3);

    /** The working directory. */
    public Path project() {
        return home.resolve("project");
    }

    /** Writes a file under the home. */
    public Sandbox with(String file, Object content) throws IOException {
        Files.createDirectories(home.resolve(file).getParent());
        Files.writeString(home.resolve(file), content.toString());
        return this;
    }

    public Run run(Map<String, String> variables, String... command) throws IOException, InterruptedException {
        ProcessBuilder builder = new ProcessBuilder(
                        Checkout.NODE,
                        Checkout.script("isolated.mjs"),
                        String.valueOf(bridge.url("").getPort()))
                .directory(Files.createDirectories(project()).toFile())
                .redirectInput(new File("/dev/null"))
                .redirectOutput(home.resolve("out").toFile())
                .redirectError(home.resolve("err").toFile());
        builder.command().addAll(List.of(command));
        builder.environment().clear();
        builder.environment().put("HOME", home.toString());
        builder.environment().put("PATH", "/usr/sbin:/usr/bin:/sbin:/bin:/usr/local/bin");
        builder.environment().putAll(variables);
        Process process = builder.start();
        try {
            boolean ended = process.waitFor(TIMEOUT.toSeconds(), TimeUnit.SECONDS);
            String err = Files.readString(home.resolve("err"));
            assertThat(ended).as("ended in time: " + err).isTrue();
            return new Run(process.exitValue(), Files.readString(home.resolve("out")), err);
        } finally {
            process.destroy();
        }
    }
}
