package dev.toolbridge.internal.netty.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Recognises a host's entry for Toolbridge itself. A bridge that served it would start or call itself without end. */
public final class BridgeEntries {
    private static final Pattern SERVE = Pattern.compile(
            "(^|[\\s/\\\\\"'])toolbridge([-@:]\\d\\S*|[@:]latest|\\.(jar|cmd|bat|js))?[\"']?\\s(.*\\s)?serve\\b",
            Pattern.CASE_INSENSITIVE | Pattern.DOTALL);
    private static final Pattern DEFAULT_ADDRESS = Pattern.compile(
            "//(localhost|127\\.0\\.0\\.1|0\\.0\\.0\\.0|\\[::1]):" + ServerConfig.DEFAULT_PORT + "\\b",
            Pattern.CASE_INSENSITIVE);

    private BridgeEntries() {}

    /** Whether {@code text} holds the address at which a bridge listens by default. */
    public static boolean hasDefaultAddress(String text) {
        return DEFAULT_ADDRESS.matcher(text).find();
    }

    /** Takes the entry in any host's spelling. */
    static boolean isBridge(JsonNode entry) {
        return SERVE.matcher(String.join(" ", commandLine(entry))).find()
                || Stream.concat(commandLine(entry).stream(), HostServers.urls(entry))
                        .anyMatch(BridgeEntries::hasDefaultAddress);
    }

    /** Whether the entry starts a bridge with the very file that it stands in. */
    static boolean servesOwnFile(Setting server) {
        List<String> words = commandLine(server.json());
        if (!SERVE.matcher(String.join(" ", words)).find()) {
            return false;
        }
        Setting.File file = server.file();
        Path own = file.folder().resolve(String.valueOf(Path.of(file.name()).getFileName()));
        Path start = server.get("cwd").isPresent() ? server.get("cwd").path() : Path.of("");
        return server.get("args").elements().stream()
                .map(word -> word.mapTexts(text -> text.replaceFirst("^(--config|-c)=", "")))
                .anyMatch(word -> isSameFile(word, start, own));
    }

    private static boolean isSameFile(Setting word, Path start, Path file) {
        try {
            return Files.isSameFile(word.path(start), file);
        } catch (IOException | ConfigException noFile) {
            return false;
        }
    }

    private static List<String> commandLine(JsonNode entry) {
        return Stream.of("/command", "/command/path", "/command/args", "/args")
                .map(entry::at)
                .flatMap(value -> value.isArray() ? value.valueStream() : Stream.of(value))
                .filter(JsonNode::isString)
                .map(JsonNode::stringValue)
                .toList();
    }
}
