package dev.toolbridge.internal.conformance.cli;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.conformance.bridge.BridgeSuite;
import dev.toolbridge.internal.conformance.bridge.OwnBridge;
import dev.toolbridge.internal.conformance.bridge.StandIns;
import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Durations;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

@CommandLine.Command(
        name = "bridge",
        description = "Does a bridge keep definitions, arguments, results, errors and ids intact in both directions?")
final class BridgeCommand extends SuiteCommand {
    private static final int DEFAULT_PORT = 8751;

    @Option(names = "--url", paramLabel = "U", description = "The bridge's base URL (default: starts this bridge).")
    @Nullable
    String url;

    @Option(
            names = "--host",
            paramLabel = "H",
            description = "Where the bridge reaches the runner's tools and provider (default: 127.0.0.1).")
    String host = "127.0.0.1";

    @Option(names = "--port", paramLabel = "N", description = "Their port (default: 8751 with --url, else a free one).")
    @Nullable
    Integer port;

    @Option(
            names = "--write-config",
            paramLabel = "FILE",
            description = "Saves the config for the bridge instead of printing it.")
    @Nullable
    Path configFile;

    @Option(
            names = "--wait",
            paramLabel = "DURATION",
            description = "For the bridge to offer the runner's tools (default: 1m).")
    String wait = "1m";

    @Override
    Suite suite(Transcript transcript) {
        Duration timeout = ConnectionOptions.duration("--wait", wait);
        Http http = connection.http(connection.timeout(Duration.ofSeconds(30)), transcript);
        URI given = url == null ? null : ConnectionOptions.url(url, transcript);
        StandIns standIns = new StandIns(host, requireNonNullElse(port, given == null ? 0 : DEFAULT_PORT), transcript);
        return new BridgeSuite(standIns, http, timeout, config -> {
            if (configFile != null) {
                ReportOptions.save(configFile, Json.pretty(config));
            }
            if (given == null) {
                return OwnBridge.start(config, timeout);
            }
            PrintWriter err = spec.commandLine().getErr();
            err.println("Point the bridge at the runner with "
                    + (configFile == null ? "this config:\n" + Json.pretty(config) : configFile));
            err.println("Waiting up to " + Durations.format(timeout) + " for " + Http.shown(given)
                    + " to offer its tools...");
            err.flush();
            return () -> given;
        });
    }
}
