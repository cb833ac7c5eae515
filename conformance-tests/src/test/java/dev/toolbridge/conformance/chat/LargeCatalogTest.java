package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** The whole corpus behind one bridge: more tools than any provider takes. */
@EnabledIfSystemProperty(named = "shared.dir", matches = ".+")
class LargeCatalogTest {
    private static CorpusServers corpus;
    private static Stage stage;

    @BeforeAll
    static void start() throws IOException {
        corpus = new CorpusServers();
        stage = new Stage(config -> config.set("mcpServers", corpus.config()).remove("functions"));
    }

    @AfterAll
    static void stop() {
        stage.close();
        corpus.close();
    }

    private static JsonNode search(JsonNode arguments) {
        return Jsons.parse(stage.bridge.call("search_tools", arguments, "X-Toolbridge-Tool-Search", "on"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void aModelFindsAndCallsAToolPastItsProvidersLimit(String type) {
        StandIn provider = stage.script(
                type,
                Say.call("search_tools", "{'query':'delete container'}"),
                Say.call("call_tool", "{'name':'docker__remove_container','arguments':{'container_id':'web'}}")
                        .and("call_tool", "{'name':'docker__remove_container'}"),
                Say.text("Gone."));

        Heard heard = stage.chat(Stage.request(type, true));

        assertThat(heard.report().path("toolSearch").booleanValue()).isTrue();
        assertThat(provider.last().tools()).containsExactly("search_tools", "call_tool");
        assertThat(provider.last().results())
                .satisfiesExactly(
                        found -> assertThat(found).contains("docker__remove_container", "container_id"),
                        called -> assertThat(called).isEqualTo("remove_container"),
                        refused -> assertThat(refused).contains("container_id"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "openai-strict", "responses", "responses-strict", "anthropic", "gemini"})
    void aProviderTakesTheListOfEachServer(String model) {
        int offered = 0;
        for (String source : corpus.names()) {
            StandIn provider = stage.script(model, Say.text("Fine."));
            Heard.of(stage.bridge.post("/servers/" + source + Stage.CHAT, Stage.request(model, false)));
            offered += provider.last().tools().size();
        }
        assertThat(offered).isEqualTo(corpus.toolCount());
    }

    @Test
    void pagingReachesEveryToolAndANameFindsItsTool() {
        List<String> names = new ArrayList<>();
        for (JsonNode page = json("{'nextOffset':0}"); page.has("nextOffset"); ) {
            page = search(json("{'query':'','limit':50,'offset':$}", page.get("nextOffset")));
            names.addAll(Jsons.pluck(page.get("tools"), "name"));
        }

        assertThat(names).doesNotHaveDuplicates().hasSize(corpus.toolCount());
        assertThat(search(json("{'query':'mcp-redis__get'}"))
                        .at("/tools/0/name")
                        .asString())
                .isEqualTo("mcp-redis__get");
    }

    /** The floors are a little under the figures in docs/tool-search.md. */
    @ParameterizedTest
    @CsvSource({
        "queries,keywords,2,0.92",
        "queries,requests,3,0.57",
        "held-out,keywords,2,0.96",
        "held-out,requests,3,0.54"
    })
    void recallsToolsFromModelWrittenQueries(String set, String style, int column, double floor) throws IOException {
        List<Integer> ranks = new ArrayList<>();
        for (String line :
                Files.readAllLines(Checkout.MODULE.resolve("src/test/resources/tool-search-" + set + ".tsv"))) {
            if (!line.startsWith("#")) {
                String[] row = line.split("\t", -1);
                JsonNode found =
                        search(json("{'query':$,'limit':10}", row[column])).get("tools");
                ranks.add(Jsons.pluck(found, "name").indexOf(row[0] + "__" + row[1]));
            }
        }
        IntToDoubleFunction recall =
                top -> ranks.stream().filter(rank -> rank >= 0 && rank < top).count() / (double) ranks.size();

        System.out.printf(
                Locale.ROOT,
                "Recall of %d %s (%s) among %d tools: %.3f at 1, %.3f at 5, %.3f at 10%n",
                ranks.size(),
                style,
                set,
                corpus.toolCount(),
                recall.applyAsDouble(1),
                recall.applyAsDouble(5),
                recall.applyAsDouble(10));
        assertThat(recall.applyAsDouble(5)).isGreaterThan(floor);
    }
}
