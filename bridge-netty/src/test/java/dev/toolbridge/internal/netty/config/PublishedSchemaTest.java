package dev.toolbridge.internal.netty.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Keeps the config's JSON Schema, the configs in the docs and the code in step. */
class PublishedSchemaTest {
    private static final Path ROOT = Path.of("..");
    private static final JsonNode SCHEMA = Documents.read(ROOT.resolve("docs/config.schema.json"));
    private static final Pattern BLOCK = Pattern.compile("```(?:jsonc?|yaml)\n(.*?)```", Pattern.DOTALL);

    /** Has every object that the schema describes. */
    private static final JsonNode EVERY_SECTION = Json.parse("""
            {"mcpServers": {"x": {"url": "http://a.test", "oauth": {}}},
             "functions": [{"name": "f", "http": {"url": "http://a.test"}}],
             "functionServers": {"y": {"toolsUrl": "http://a.test", "callUrl": "http://a.test"}},
             "openapi": {"z": {"spec": "http://a.test"}},
             "providers": {"p": {"baseUrl": "http://a.test"}},
             "models": {"m": {"price": {"input": 1, "output": 1}, "abilities": {}}},
             "chat": {"routing": {"standard": {}, "complex": {}}},
             "search": {"embeddings": {"model": "e"}},
             "keys": {"k": {"key": "k"}},
             "jwt": {"issuer": "http://a.test", "audience": "a", "grants": {"s": {}}},
             "tools": {"*": {"undo": {"tool": "t"}}}, "breakers": {"*": {}},
             "limits": {}, "sessions": {}, "server": {"tls": {"certFile": "c", "keyFile": "k"}},
             "store": {"redis": "redis://a.test"}, "audit": {}, "capture": {}, "tracing": {}}""");

    private static void compare(JsonNode schema, String pointer) {
        JsonNode sample = EVERY_SECTION.at(pointer);
        if (schema.has("items")) {
            compare(schema.get("items"), pointer + "/0");
        } else if (schema.path("additionalProperties").isObject()) {
            compare(
                    schema.get("additionalProperties"),
                    pointer + "/" + sample.propertyNames().iterator().next());
        } else if (schema.has("properties")) {
            Collection<String> keys = schema.get("properties").propertyNames();
            if (schema.has("additionalProperties")) {
                assertThat(errorFor(pointer, "unheardOf")
                                .replaceFirst(".*here they are ", "")
                                .split(", ", -1))
                        .as(pointer)
                        .containsExactlyInAnyOrderElementsOf(keys);
            } else if (!pointer.startsWith("/functions")) {
                keys.forEach(key -> assertThat(errorFor(pointer, key + "_")).contains("did you mean"));
            }
            keys.forEach(key -> compare(schema.get("properties").get(key), pointer + "/" + key));
        }
    }

    private static String errorFor(String pointer, String unknownKey) {
        JsonNode config = EVERY_SECTION.deepCopy();
        ((ObjectNode) config.at(pointer)).put(unknownKey, 1);
        return Assertions.assertThrows(
                        ConfigException.class,
                        () -> ConfigFile.read("config", config, Map.of()),
                        pointer + "/" + unknownKey)
                .getMessage();
    }

    @Test
    void theSchemaHasTheKeysThatTheCodeReads() {
        assertThat(ConfigFile.read("config", EVERY_SECTION, Map.of()).hasSource("z"))
                .isTrue();
        compare(SCHEMA, "");
    }

    static List<Named<String>> documentedConfigs() throws IOException {
        List<Named<String>> configs = new ArrayList<>();
        try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
            for (Path page : Stream.concat(docs, Stream.of(ROOT.resolve("README.md")))
                    .filter(file -> file.toString().endsWith(".md"))
                    .toList()) {
                BLOCK.matcher(Files.readString(page))
                        .results()
                        .map(block -> block.group(1))
                        .filter(PublishedSchemaTest::isConfig)
                        .forEach(text -> configs.add(Named.of(page.getFileName().toString(), text)));
            }
        }
        return configs;
    }

    private static boolean isConfig(String text) {
        try {
            JsonNode block = Documents.parse("block", text.getBytes(UTF_8));
            return !block.isEmpty()
                    && !block.path("tools").isArray()
                    && block.isObject()
                    && SCHEMA.get("properties").propertyNames().containsAll(block.propertyNames());
        } catch (ConfigException fragment) {
            return false;
        }
    }

    @ParameterizedTest
    @MethodSource("documentedConfigs")
    void aConfigInTheDocsLoadsAndFitsTheSchema(String text, @TempDir Path folder) throws IOException {
        for (MatchResult named :
                Pattern.compile("[\\w-]+\\.(yaml|pem)").matcher(text).results().toList()) {
            Files.writeString(folder.resolve(named.group()), "");
        }
        JsonNode config = Documents.parse("config", text.getBytes(UTF_8));

        ConfigFile.load(Files.writeString(folder.resolve("config"), text.replaceAll("\\$\\{(\\w+)}", "$1")));
        assertThat(new SchemaCompiler().compile((ObjectNode) SCHEMA).violations(config))
                .isEmpty();
    }
}
