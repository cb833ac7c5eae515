package dev.toolbridge.internal.adapters.api;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.openai.FunctionCallCodec;
import dev.toolbridge.internal.adapters.prompt.PromptDialect;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Faults that users reported against other bridges. */
@org.junit.jupiter.api.condition.EnabledIfSystemProperty(named = "shared.dir", matches = ".+")
class FieldCasesTest {
    private static JsonNode input(String id) throws IOException {
        return JsonReader.DEFAULT
                .read(Files.readAllBytes(Path.of(System.getProperty("shared.dir"), "field-cases.json")))
                .valueStream()
                .filter(each -> each.get("id").asString().equals(id))
                .findFirst()
                .orElseThrow()
                .get("input");
    }

    private static String answer(String id, Dialect dialect) throws IOException {
        return Json.text(Fixtures.answer(dialect, ToolCodec.readResult(input(id).get("result"))));
    }

    @Test
    void illegalNamesBecomeDistinctLegalOnesThatCallTheirOwnTool() throws IOException {
        List<Tool> tools = input("name-dot-slash")
                .get("tools")
                .valueStream()
                .map(ToolCodec::readTool)
                .toList();
        Catalog catalog = Fixtures.catalog(
                tools, ToolPolicy.DEFAULT, (tool, arguments) -> completedFuture(ToolResult.text(tool.name())));
        List<String> names = ToolListing.of(catalog, ChatDialect.PLAIN).json().findValuesAsString("name");
        assertThat(names).doesNotHaveDuplicates().allMatch(name -> name.matches("[a-zA-Z_][a-zA-Z0-9_-]{0,63}"));
        ArrayNode calls = Json.array();
        names.forEach(name -> calls.add(FunctionCallCodec.call(name, name, Json.object())));
        assertThat(Fixtures.run(ChatDialect.PLAIN, calls, catalog).join().findValuesAsString("content"))
                .containsExactly("shelf.count", "shelf/count", "shelf_count");
        assertThat(SchemaReport.of(catalog.tools().get(0)).changes())
                .filteredOn(change -> change.change().contains(names.get(0)))
                .hasSize(Dialects.all().size() - 1);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "arguments-empty|{}",
                "arguments-double-encoded|{\"title\":\"rain\"}",
                "null-for-optional|{\"dish\":\"soup\"}",
                "explicit-null-stripped|{\"id\":4,\"due\":null}",
                "underscore-property|{\"_key\":\"r7\"}",
                "big-integer-argument|{\"id\":8123456789012345679}"
            })
    void theToolReceives(String id, String expected) throws IOException {
        JsonNode input = input(id);
        Tool tool = ToolCodec.readTool(input.get("tool"));
        Catalog catalog = Fixtures.catalog(
                List.of(tool), ToolPolicy.DEFAULT, (unused, arguments) -> completedFuture(ToolResult.json(arguments)));
        ObjectNode call = Json.object().put("id", "c1");
        call.putObject("function").put("name", tool.name()).set("arguments", input.get("arguments"));
        assertThat(Fixtures.run(ChatDialect.PLAIN, call, catalog)
                        .join()
                        .at("/messages/0/content")
                        .asString())
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "openai,/1/content/1/image_url/url",
        "openai-legacy,/1/content/1/image_url/url",
        "responses,/0/output/1/image_url",
        "anthropic,/0/content/0/content/1/source/data",
        "gemini,/0/parts/0/functionResponse/parts/0/inlineData/data",
        "mcp,/0/result/content/1/data"
    })
    void anImageTravelsOnceAndAsAnImage(String dialect, String pointer) throws IOException {
        String data = input("image-as-text").at("/result/content/1/data").asString();
        String answer = answer("image-as-text", Dialects.named(dialect));
        assertThat(Json.parse(answer).at(pointer).asString()).endsWith(data);
        assertThat(answer).containsOnlyOnce(data).contains("One dot.");
        assertThat(answer("image-as-text", PromptDialect.INSTANCE))
                .doesNotContain(data)
                .contains("image/png");
    }

    @Test
    void everyDialectKeepsAllBlocksTheDataAndTheErrorFlag() throws IOException {
        for (Dialect dialect : Dialects.all()) {
            assertThat(answer("only-first-block", dialect)).containsSubsequence("apples: 3", "pears: 5");
            assertThat(answer("structured-only", dialect))
                    .containsOnlyOnce("stock")
                    .contains(":12}");
            assertThat(answer("is-error-ignored", dialect))
                    .contains("shelf 9 is locked")
                    .containsPattern("\"is_?[eE]rror\":true|\\{\"error\":\"shelf|\"Error: shelf");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"gemini-openapi", "openai"})
    void aThoughtSignatureComesBackOnItsPart(String via) throws IOException {
        JsonNode turn = input("thought-signature-lost").get("modelTurn");
        JsonNode back = Fixtures.convert(Fixtures.convert(turn, null, via), null, "gemini");
        assertThat(back.at("/messages/0/parts/0/thoughtSignature")).isEqualTo(turn.at("/parts/0/thoughtSignature"));
    }
}
