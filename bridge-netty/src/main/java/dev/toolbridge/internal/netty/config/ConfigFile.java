package dev.toolbridge.internal.netty.config;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;

/** Finds and reads a config. Every method throws {@link ConfigException}. */
public final class ConfigFile {
    private static final List<String> DEFAULT_NAMES = List.of("toolbridge.json", "toolbridge.yaml", "toolbridge.yml");

    private ConfigFile() {}

    /** The config in the working directory. */
    public static Path findDefault() {
        return DEFAULT_NAMES.stream()
                .map(Path::of)
                .filter(Files::exists)
                .findFirst()
                .orElseThrow(
                        () -> new ConfigException(
                                "There is no toolbridge.json or toolbridge.yaml in this folder. "
                                        + "Write one, name another with --config FILE, or serve one MCP server with: toolbridge serve -- COMMAND"));
    }

    public static Config load(Path file) {
        return load(file, System.getenv());
    }

    public static Config load(Path file, Map<String, String> environment) {
        JsonNode document = Documents.read(file);
        Path folder = requireNonNull(file.toAbsolutePath().getParent());
        return read(file.toString(), folder, document, withPlatformCase(environment));
    }

    /** Windows has {@code Path} where a config says {@code ${PATH}}, and takes them for the same. */
    private static Map<String, String> withPlatformCase(Map<String, String> environment) {
        Map<String, String> variables = new TreeMap<>(
                java.io.File.separatorChar == '\\' ? String.CASE_INSENSITIVE_ORDER : Comparator.<String>naturalOrder());
        variables.putAll(environment);
        return variables;
    }

    /** Reads a config that came from no file; {@code name} stands for one in errors. */
    public static Config read(String name, JsonNode document, Map<String, String> environment) {
        return read(name, Path.of("").toAbsolutePath(), document, environment);
    }

    private static Config read(String name, Path folder, JsonNode document, Map<String, String> environment) {
        JsonNode inputs = document.has("inputs")
                ? document.path("inputs")
                : document.path("mcp").path("inputs");
        Variables variables = new Variables(environment, folder.normalize(), inputs);
        Setting root = new Setting(new Setting.File(name, folder.normalize(), variables, false), "", document);
        for (HostFormat format : HostFormat.ALL) {
            if (format.recognizes(root)) {
                root = format.rewrite(
                        new Setting(new Setting.File(name, folder.normalize(), variables, true), "", document));
                break;
            }
        }
        return Config.read(HostConfigs.toOurs(root));
    }

    /** No sources, and every default. */
    public static Config empty() {
        return read("defaults", Json.object(), Map.of());
    }
}
