package dev.toolbridge.internal.netty.config;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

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
    /** In the order in which they are looked for. */
    public static final List<String> DEFAULT_NAMES = List.of("toolbridge.json", "toolbridge.yaml", "toolbridge.yml");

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
                                        + "Write one with toolbridge init, name another with --config FILE, or serve one MCP server with: toolbridge serve -- COMMAND"));
    }

    public static Config load(Path file) {
        return load(file, System.getenv());
    }

    public static Config load(Path file, Map<String, String> environment) {
        String text = Documents.text(file);
        Path folder = requireNonNull(file.toAbsolutePath().normalize().getParent());
        return read(
                file.toString(), text, folder, Documents.parse(file.toString(), text), withPlatformCase(environment));
    }

    /** The user's home as the shell has it. The JVM's own idea of it ignores {@code HOME}. */
    public static Path home(Map<String, String> environment) {
        String home = environment.getOrDefault(java.io.File.separatorChar == '\\' ? "USERPROFILE" : "HOME", "");
        return Path.of(home.isEmpty() ? System.getProperty("user.home") : home)
                .toAbsolutePath()
                .normalize();
    }

    /** What to write in a config so that it is read as {@code text}, whatever variables that seems to hold. */
    public static String literal(String text) {
        return Variables.escape(text);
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
        return read(name, "", Path.of("").toAbsolutePath(), document, environment);
    }

    private static Config read(
            String name, String text, Path folder, JsonNode document, Map<String, String> environment) {
        Variables variables =
                new Variables(environment, requireNonNullElse(Variables.workspaceOf(folder), folder), document);
        Setting root = new Setting(new Setting.File(name, text, folder, variables, false), "", document);
        HostFormat format = HostFormat.of(root);
        if (format == null) {
            InvisibleCharacters.check(root);
        } else {
            root = format.rewrite(new Setting(root.file().asHostsOwn(), "", document));
        }
        return Config.read(HostConfigs.toOurs(root));
    }

    /** No sources, and every default. */
    public static Config empty() {
        return read("defaults", Json.object(), Map.of());
    }
}
