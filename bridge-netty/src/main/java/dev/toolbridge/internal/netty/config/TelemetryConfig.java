package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The {@code audit}, {@code tracing} and {@code capture} sections.
 *
 * @param audit null for no audit lines
 * @param tracing null if the config leaves it to the environment
 * @param capture null to keep no call's data
 */
public record TelemetryConfig(
        @Nullable Audit audit,
        @Nullable Tracing tracing,
        @Nullable CaptureLimits capture) {
    /** With no {@code file}, the lines go to standard error. */
    public record Audit(@Nullable Path file, boolean arguments) {}

    /** What is null comes from OpenTelemetry's environment variables, or is their default. */
    public record Tracing(
            boolean enabled,
            @Nullable URI endpoint,
            @Nullable String serviceName,
            Map<String, String> headers,
            @Nullable Double sampleRatio) {}

    /** For all keys together. */
    public record CaptureLimits(int maxCalls, int maxBytes) {}

    static TelemetryConfig read(Setting root) {
        return new TelemetryConfig(
                audit(root.get("audit")), tracing(root.get("tracing")), capture(root.get("capture")));
    }

    /** A section is turned on by being there, and {@code true} stands for an empty one. */
    private static boolean isOn(Setting section) {
        return section.json().isObject() || section.flag(false);
    }

    private static Setting asObject(Setting section) {
        return section.json().isObject() ? section : section.holding(Json.object());
    }

    private static @Nullable Audit audit(Setting section) {
        if (!isOn(section)) {
            return null;
        }
        Setting audit = asObject(section).only("file", "arguments");
        return new Audit(
                audit.get("file").isPresent() ? writable(audit.get("file")) : null,
                audit.get("arguments").flag(false));
    }

    private static @Nullable CaptureLimits capture(Setting section) {
        if (!isOn(section)) {
            return null;
        }
        Setting capture = asObject(section).only("maxCalls", "maxBytes");
        return new CaptureLimits(
                capture.get("maxCalls").number(200, 1, 100_000),
                capture.get("maxBytes").number(8 * 1024 * 1024, 256 * 1024, Integer.MAX_VALUE));
    }

    private static Path writable(Setting setting) {
        Path file = setting.path();
        Path folder = file.getParent();
        if (folder == null || Files.isDirectory(file)) {
            throw setting.invalid(file + " is a folder; name a file in it");
        }
        if (!Files.isDirectory(folder)) {
            throw setting.invalid("the folder " + folder + " does not exist; make it first");
        }
        if (!Files.isWritable(Files.exists(file) ? file : folder)) {
            throw setting.invalid("this user may not write " + file);
        }
        return file;
    }

    private static @Nullable Tracing tracing(Setting section) {
        if (!section.isPresent()) {
            return null;
        }
        Setting tracing = asObject(section).only("endpoint", "serviceName", "headers", "sampleRatio");
        return new Tracing(
                isOn(section),
                tracing.get("endpoint").isPresent() ? httpUrl(tracing.get("endpoint")) : null,
                tracing.get("serviceName").isPresent()
                        ? tracing.get("serviceName").text()
                        : null,
                tracing.get("headers").headers(),
                tracing.get("sampleRatio").isPresent() ? ratio(tracing.get("sampleRatio")) : null);
    }

    private static URI httpUrl(Setting setting) {
        URI url = setting.url();
        if (url.getHost() == null || !Set.of("http", "https").contains(url.getScheme())) {
            throw setting.invalid(
                    "must start with http:// or https:// and a host name of letters, digits, dots and hyphens");
        }
        return url;
    }

    private static double ratio(Setting setting) {
        String text = setting.text().strip();
        if (!text.matches("\\d*\\.?\\d+([eE]-?\\d+)?") || Double.parseDouble(text) > 1) {
            throw setting.invalid("must be a number from 0 to 1, not " + Excerpt.of(text));
        }
        return Double.parseDouble(text);
    }
}
