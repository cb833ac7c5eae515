package dev.toolbridge.internal.adapters.profiles;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Other people's data, read in place. A test that asks for it is skipped unless {@code -Dshared.dir} is given. */
final class SharedData {
    private static final String DIRECTORY = System.getProperty("shared.dir", "");

    private SharedData() {}

    static JsonNode read(String name) {
        try {
            return JsonReader.DEFAULT.read(Files.readAllBytes(directory().resolve(name)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The input schemas of the corpus, by file and tool. */
    static Map<String, ObjectNode> corpus() throws IOException {
        Map<String, ObjectNode> schemas = new LinkedHashMap<>();
        try (Stream<Path> files = Files.list(directory().resolve("corpus"))) {
            for (Path file : files.filter(path -> path.toString().endsWith(".json"))
                    .sorted()
                    .toList()) {
                for (JsonNode tool : read("corpus/" + file.getFileName()).get("tools")) {
                    schemas.put(
                            schemas.size() + " " + file.getFileName() + " " + Json.string(tool, "name"),
                            Json.objectAt(tool, "inputSchema"));
                }
            }
        }
        return schemas;
    }

    private static Path directory() {
        assumeTrue(!DIRECTORY.isEmpty(), "needs -Dshared.dir");
        return Path.of(DIRECTORY);
    }
}
