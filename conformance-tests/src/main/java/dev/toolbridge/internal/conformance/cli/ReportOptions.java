package dev.toolbridge.internal.conformance.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.conformance.check.Baseline;
import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.CheckResult;
import dev.toolbridge.internal.conformance.report.JsonReport;
import dev.toolbridge.internal.conformance.report.JunitReport;
import dev.toolbridge.internal.core.json.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The files that a run reads and writes. */
final class ReportOptions {
    @Option(names = "--json", paramLabel = "FILE", description = "Writes a JSON report.")
    @Nullable
    Path json;

    @Option(names = "--junit", paramLabel = "FILE", description = "Writes a JUnit XML report.")
    @Nullable
    Path junit;

    @Option(names = "--baseline", paramLabel = "FILE", description = "Checks that are expected to fail.")
    @Nullable
    Path baseline;

    @Option(
            names = "--write-baseline",
            paramLabel = "FILE",
            description = "Writes the baseline that this run would pass.")
    @Nullable
    Path newBaseline;

    /** Finds out what is wrong with the files before a run is spent, and returns the baseline. */
    Baseline prepare() {
        Stream.of(json, junit, newBaseline).filter(Objects::nonNull).forEach(ReportOptions::makeRoomFor);
        return baseline == null ? Baseline.NONE : Baseline.read(baseline);
    }

    void write(String suite, String target, List<CheckResult> outcomes, Baseline used) {
        if (json != null) {
            save(json, JsonReport.of(suite, target, outcomes));
        }
        if (junit != null) {
            save(junit, JunitReport.of(suite, outcomes));
        }
        if (newBaseline != null) {
            save(newBaseline, Json.pretty(used.updatedBy(outcomes)));
        }
    }

    static void save(Path file, String text) {
        makeRoomFor(file);
        try {
            Files.write(file, (text + "\n").getBytes(UTF_8));
        } catch (IOException e) {
            throw new CannotRun("cannot write " + file + ": " + e.getMessage());
        }
    }

    private static void makeRoomFor(Path file) {
        Path folder = file.toAbsolutePath().getParent();
        if (folder == null || Files.isDirectory(file)) {
            throw new CannotRun("cannot write " + file + ": it is a folder");
        }
        try {
            if (!Files.isDirectory(folder)) {
                Files.createDirectories(folder);
            }
        } catch (IOException e) {
            throw new CannotRun("cannot write " + file + ": its folder cannot be made");
        }
    }
}
