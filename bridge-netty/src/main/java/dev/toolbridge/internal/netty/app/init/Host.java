package dev.toolbridge.internal.netty.app.init;

import dev.toolbridge.internal.netty.config.ConfigFile;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An MCP host, and where it keeps its servers.
 *
 * @param id its entry among the {@link Snippets}
 * @param projectFiles in the order in which they override each other, as are {@code userFiles}
 */
record Host(String id, List<Path> projectFiles, List<Path> userFiles) {
    static final String CLAUDE_CODE = "claude-code";

    /** Every platform's places are looked at on every platform: another's are simply not there. */
    static List<Host> all(Path project, Map<String, String> variables) {
        Path home = ConfigFile.home(variables);
        Path xdg = folder(variables, "XDG_CONFIG_HOME", home.resolve(".config"));
        Path roaming = folder(variables, "APPDATA", home.resolve("AppData/Roaming"));
        List<Path> settings = List.of(xdg, home.resolve("Library/Application Support"), roaming);
        List<Path> storeApps = claudeFromTheStore(folder(variables, "LOCALAPPDATA", home.resolve("AppData/Local")));
        return List.of(
                new Host(
                        "claude-desktop",
                        List.of(),
                        in(concat(storeApps, settings), "Claude/claude_desktop_config.json")),
                new Host(
                        CLAUDE_CODE,
                        in(project, ".mcp.json"),
                        in(folder(variables, "CLAUDE_CONFIG_DIR", home), ".claude.json")),
                new Host("cursor", in(project, ".cursor/mcp.json"), in(home, ".cursor/mcp.json")),
                new Host(
                        "vscode",
                        in(project, ".vscode/mcp.json", ".vscode/settings.json"),
                        in(settings, "Code/User/mcp.json", "Code/User/settings.json", "Code - Insiders/User/mcp.json")),
                new Host(
                        "windsurf",
                        List.of(),
                        concat(
                                in(List.of(xdg, roaming), "devin/mcp_config.json"),
                                in(home, ".codeium/windsurf/mcp_config.json"))),
                new Host(
                        "zed",
                        in(project, ".zed/settings.json"),
                        concat(
                                in(List.of(xdg, home.resolve(".config")), "zed/settings.json"),
                                in(roaming, "Zed/settings.json"))),
                new Host(
                        "codex",
                        in(project, ".codex/config.toml"),
                        in(folder(variables, "CODEX_HOME", home.resolve(".codex")), "config.toml")),
                new Host(
                        "gemini-cli",
                        in(project, ".gemini/settings.json"),
                        in(folder(variables, "GEMINI_CLI_HOME", home), ".gemini/settings.json")),
                new Host(
                        "opencode",
                        in(List.of(project.resolve(".opencode"), project), "opencode.jsonc", "opencode.json"),
                        concat(
                                named(variables, "OPENCODE_CONFIG").stream().toList(),
                                in(xdg.resolve("opencode"), "opencode.jsonc", "opencode.json", "config.json"))));
    }

    /** Windows gives an app from its store a roaming folder of its own. */
    private static List<Path> claudeFromTheStore(Path local) {
        List<Path> folders = new ArrayList<>();
        try (DirectoryStream<Path> packages = Files.newDirectoryStream(local.resolve("Packages"), "Claude_*")) {
            packages.forEach(app -> folders.add(app.resolve("LocalCache/Roaming")));
        } catch (IOException notWindows) {
            return List.of();
        }
        return folders;
    }

    private static Path folder(Map<String, String> variables, String name, Path usual) {
        return named(variables, name).orElse(usual);
    }

    private static Optional<Path> named(Map<String, String> variables, String name) {
        return Optional.ofNullable(variables.get(name))
                .filter(value -> !value.isBlank())
                .map(value -> Path.of(value).toAbsolutePath().normalize());
    }

    private static List<Path> in(Path folder, String... names) {
        return in(List.of(folder), names);
    }

    private static List<Path> in(List<Path> folders, String... names) {
        return folders.stream()
                .flatMap(folder -> Stream.of(names).map(folder::resolve))
                .toList();
    }

    private static List<Path> concat(List<Path> first, List<Path> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }
}
