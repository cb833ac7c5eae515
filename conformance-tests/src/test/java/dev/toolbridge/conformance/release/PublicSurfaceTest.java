package dev.toolbridge.conformance.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.function.ToolFunction;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The classes, flags and config keys of the release are all still there. Its routes are in {@link StoredStateTest}. */
class PublicSurfaceTest {
    @Test
    void publicClassesAndTheirMembers() throws ClassNotFoundException {
        List<String> released = Recording.lines("api.txt");
        List<String> current = new ArrayList<>();
        for (String line : released) {
            if (line.contains(" is a ") || line.contains(" interface ")) {
                Surface.api(Class.forName(line.replaceFirst(".* interface | is a .*", "")))
                        .forEach(current::add);
            }
        }
        assertThat(current).isNotEmpty().containsAll(released);
    }

    @Test
    void usersCanStillWriteAFunctionAsALambda() {
        assertThat(ToolFunction.class.getMethods())
                .filteredOn(method -> Modifier.isAbstract(method.getModifiers()))
                .hasSize(1);
    }

    @Test
    void commandsAndFlags() {
        assertThat(Surface.flags(Run.toolbridge("completion").out()))
                .isNotEmpty()
                .containsAll(Recording.lines("flags.txt"));
    }

    @Test
    void configKeysAreStillInTheSchema() throws IOException {
        JsonNode schema = Jsons.parse(Files.readString(Checkout.ROOT.resolve("docs/config.schema.json")));
        assertThat(Surface.configKeys(inlined(schema, schema), "")).containsAll(Recording.lines("config-keys.txt"));
    }

    /** A section that several others share may have moved to the schema's definitions. */
    private static JsonNode inlined(JsonNode node, JsonNode root) {
        if (!node.isObject()) {
            return node;
        }
        if (node.path("$ref").isString()) {
            return inlined(root.at(node.get("$ref").asString().substring(1)), root);
        }
        ObjectNode copy = Jsons.json("{}");
        node.properties().forEach(entry -> copy.set(entry.getKey(), inlined(entry.getValue(), root)));
        return copy;
    }

    @Test
    void theRecordedConfigUsesEveryKey() {
        JsonNode config = Recording.read("every-key.json");
        assertThat(Recording.lines("config-keys.txt"))
                .allMatch(key -> has(config, List.of(key.substring(1).split("/"))));
    }

    private static boolean has(JsonNode node, List<String> path) {
        if (path.isEmpty()) {
            return !node.isMissingNode();
        }
        Stream<JsonNode> next = path.get(0).equals("*") ? node.valueStream() : Stream.of(node.path(path.get(0)));
        return next.anyMatch(each -> has(each, path.subList(1, path.size())));
    }

    @Test
    void aConfigWithEveryKeyGivesTheSameTools() throws IOException {
        try (Scene scene = new Scene()) {
            Run run = Run.toolbridge(
                    "tools",
                    "--config",
                    scene.writeConfigWithFiles(Recording.text("every-key.json")).toString());
            assertThat(run.out()).as(run.err()).isNotBlank();
            assertThat(Jsons.parse(run.out()).findValuesAsString("name"))
                    .containsExactlyElementsOf(Recording.lines("every-key-tools.txt"));
        }
    }
}
