package dev.toolbridge.internal.adapters.api;

import static dev.toolbridge.internal.adapters.support.SingleQuoted.json;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** An error speaks of the arguments as the model was shown them. JSON is written with single quotes here. */
class ArgumentErrorsTest {
    private static final String TOOL = """
            {'name':'find','inputSchema':{'type':'object','additionalProperties':true,'properties':{
              '$top':{'type':'integer','maximum':5},
              'page':{'type':'object','properties':{'$top':{'type':'integer'}}},
              'rows':{'type':'array','items':{'type':'object','additionalProperties':{'type':'integer'}}},
              'any':{}}}}""";

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'_top':9}                                  | _top must be at most 5
            {'page':{'$top':true}}                      | page.$top must be of type
            {'_top':1,'$top':2}                         | the value gives the key '$top' twice
            {'rows':[[],[{'key':'a','value':1},{'key':'a','value':2}]]} | rows[1] gives the key 'a' twice
            {'rows':[[{'key':'a','value':1},{'b':2}]]}  | rows[0][1] must have a string under key
            {'any':'{\\'a\\': [1, 2'}                   | any is not valid JSON
            {'additional_properties':'none'}            | additional_properties must hold keys and values
            {'any':'1','additional_properties':'{\\'any\\':2}'} | the value gives the key 'any' twice
            """)
    void theToolDoesNotRunAndTheModelIsToldWhy(String arguments, String start) {
        Catalog catalog = Fixtures.catalog(
                List.of(ToolCodec.readTool(json(TOOL))),
                ToolPolicy.DEFAULT,
                (tool, received) -> completedFuture(ToolResult.json(received)));
        JsonNode turn = json("{'role':'model','parts':[{'functionCall':{'name':'find','args':" + arguments + "}}]}");
        JsonNode answer =
                Fixtures.run(Dialects.named("gemini-openapi"), turn, catalog).join();
        assertThat(answer.at("/messages/0/parts/0/functionResponse/response/error")
                        .asString(""))
                .contains("Invalid arguments for find: " + start.replace('\'', '"'));
    }
}
