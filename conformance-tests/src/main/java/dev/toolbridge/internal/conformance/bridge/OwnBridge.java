package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.wire.Subprocess;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Durations;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/** The bridge that the runner came with, in a process of its own so that it is as much a black box as any other. */
public final class OwnBridge implements Target {
    private static final String MAIN = "dev.toolbridge.internal.netty.app.cli.Main";
    private static final Pattern LISTENING = Pattern.compile("Listening on (http://\\S+)");
    private static final Duration POLL = Duration.ofMillis(25);

    private final Subprocess child;
    private final URI url;

    private OwnBridge(Subprocess child, URI url) {
        this.child = child;
        this.url = url;
    }

    public static OwnBridge start(JsonNode config, Duration timeout) {
        try {
            Path file = Files.write(Files.createTempFile("toolbridge-conformance", ".json"), Json.bytes(config));
            file.toFile().deleteOnExit();
            Subprocess child = new Subprocess(
                    List.of(
                            Path.of(System.getProperty("java.home"), "bin", "java")
                                    .toString(),
                            "-XX:+UseSerialGC",
                            "-XX:TieredStopAtLevel=1",
                            "-cp",
                            System.getProperty("java.class.path"),
                            MAIN,
                            "serve",
                            "--port",
                            "0",
                            "--config",
                            file.toString()),
                    // The port is read from the log.
                    Map.of("TOOLBRIDGE_LOG", "info"));
            return new OwnBridge(child, awaitUrl(child, timeout));
        } catch (IOException e) {
            throw new CannotRun("cannot write a config for the bridge: " + e.getMessage());
        }
    }

    private static URI awaitUrl(Subprocess child, Duration timeout) {
        long deadline = System.nanoTime() + timeout.toNanos();
        while (!child.exitsWithin(POLL) && System.nanoTime() - deadline < 0) {
            Matcher listening = LISTENING.matcher(String.join("\n", child.log()));
            if (listening.find()) {
                return URI.create(listening.group(1));
            }
        }
        child.close();
        throw new CannotRun(
                "the bridge did not start within " + Durations.format(timeout) + ": " + String.join(" ", child.log()));
    }

    @Override
    public URI url() {
        return url;
    }

    @Override
    public void close() {
        child.close();
    }
}
