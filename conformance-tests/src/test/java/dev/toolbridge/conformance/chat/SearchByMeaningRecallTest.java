package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The search with a real all-MiniLM-L6-v2, beside the same search by words alone. Needs {@code -Pembeddings}. */
@EnabledIfSystemProperty(named = "embeddings", matches = "true")
@EnabledIfSystemProperty(named = "shared.dir", matches = ".+")
@Timeout(value = 10, unit = TimeUnit.MINUTES)
class SearchByMeaningRecallTest {
    private static Process model;
    private static ObjectNode withEmbeddings;

    private record Query(String text, List<String> wanted) {}

    @BeforeAll
    static void startTheModel() throws IOException {
        Path home = Checkout.scratch();
        ProcessBuilder builder = new ProcessBuilder(
                        Checkout.JAVA,
                        "-Duser.home=" + home,
                        "-cp",
                        System.getProperty("java.class.path"),
                        "src/test/embeddings/MiniLmServer.java")
                .redirectErrorStream(true)
                .redirectOutput(home.resolve("log").toFile());
        builder.environment().clear();
        model = builder.start();
        Waiting.soon()
                .until(() -> !model.isAlive()
                        || Files.readString(home.resolve("log")).matches("(?s).*port \\d+\\R"));
        String log = Files.readString(home.resolve("log"));
        assertThat(model.isAlive()).as(log).isTrue();
        withEmbeddings = json(
                "{'providers':{'local':{'baseUrl':$}},'search':{'embeddings':{'provider':'local','model':'all-minilm','timeout':'50s'}}}",
                "http://127.0.0.1:" + log.replaceFirst("(?s).*port ", "").strip() + "/v1");
    }

    @AfterAll
    static void stopTheModel() {
        model.destroy();
    }

    @Test
    void findsMoreOfToolE() throws IOException {
        JsonNode data = Jsons.parse(Files.readString(Checkout.shared().resolve("search/toole.json")));
        data.get("tools")
                .forEach(tool -> ((ObjectNode) tool).putObject("http").put("url", "http://127.0.0.1:1/never-called"));
        List<Query> queries = data.get("queries")
                .valueStream()
                .map(query -> new Query(
                        query.get("query").asString(),
                        query.get("tools").valueStream().map(JsonNode::asString).toList()))
                .toList();
        ObjectNode config = json("{'functions':$}", data.get("tools"));
        try (TestBridge words = TestBridge.serve(config);
                TestBridge fused = TestBridge.serve(config.setAll(withEmbeddings))) {
            assertThat(recall("ToolE, with meaning", fused, queries))
                    .isGreaterThanOrEqualTo(0.74)
                    .isGreaterThan(recall("ToolE, words", words, queries));
        }
    }

    @Test
    void losesNothingOnTheCorpus() throws IOException {
        try (CorpusServers corpus = new CorpusServers();
                TestBridge words = TestBridge.serve(json("{'mcpServers':$}", corpus.config()));
                TestBridge fused = TestBridge.serve(
                        json("{'mcpServers':$}", corpus.config()).setAll(withEmbeddings))) {
            // By words, this matches nothing.
            Waiting.soon()
                    .atMost(Duration.ofMinutes(5))
                    .until(() -> !search(fused, "zzyzx").isEmpty());
            for (String set : List.of("queries", "held-out")) {
                List<String[]> rows = Files.readAllLines(
                                Checkout.MODULE.resolve("src/test/resources/tool-search-" + set + ".tsv"))
                        .stream()
                        .filter(line -> !line.startsWith("#"))
                        .map(line -> line.split("\t", -1))
                        .toList();
                Map.of("keywords", 2, "requests", 3).forEach((style, column) -> {
                    List<Query> queries = rows.stream()
                            .map(row -> new Query(row[column], List.of(row[0] + "__" + row[1])))
                            .toList();
                    String name = style + " (" + set + ")";
                    assertThat(recall(name + ", with meaning", fused, queries))
                            .isGreaterThanOrEqualTo(recall(name + ", words", words, queries));
                });
            }
        }
    }

    private static List<String> search(TestBridge bridge, String query) {
        return Jsons.pluck(
                Jsons.parse(bridge.call("search_tools", json("{'query':$}", query), "X-Toolbridge-Tool-Search", "on"))
                        .get("tools"),
                "name");
    }

    private static double recall(String name, TestBridge bridge, List<Query> queries) {
        double recall = queries.stream()
                        .filter(query -> !Collections.disjoint(search(bridge, query.text()), query.wanted()))
                        .count()
                / (double) queries.size();
        System.out.printf(Locale.ROOT, "Recall at 5 of %s: %.3f%n", name, recall);
        return recall;
    }
}
