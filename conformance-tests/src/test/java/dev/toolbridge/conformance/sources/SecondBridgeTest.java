package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An MCP server behind one bridge, used as REST, and by a second bridge as a function server and an OpenAPI service. */
class SecondBridgeTest {
    private static final ObjectNode RICH = json("""
            {'name':'rich/tool','title':'Rich','description':'Every keyword','annotations':{'readOnlyHint':true},
             'inputSchema':{'type':'object','required':['n'],'additionalProperties':false,
               'properties':{'n':{'type':'integer','minimum':1},'tree':{'$ref':'#/$defs/Tree'}},
               '$defs':{'Tree':{'type':'object','properties':{'kids':{'type':'array','items':{'$ref':'#/$defs/Tree'}}}}}}}""");

    private static final String IMAGE = "{'type':'image','mimeType':'image/png','data':'aGk='}";

    @AutoClose
    private static final TestBridge first = TestBridge.serve(json(
            "{'mcpServers':{'s':$},'tools':{'s__hold':{'timeout':'100ms'}}}",
            ScriptedServer.config()
                    .set("disabledTools", json("{'all':['env','cra*']}").get("all"))));

    @AutoClose
    private static TestBridge second;

    @BeforeAll
    static void startTheSecond() {
        first.call("s__grow", RICH);
        soon().until(() -> tool(first, "s__rich/tool") != null);
        String base = first.url("/servers/s").toString();
        second = TestBridge.serve(json(
                "{'functionServers':{'f':{'toolsUrl':$,'callUrl':$,'refresh':'100ms'},'m':{'toolsUrl':$,'callUrl':$}},'openapi':{'o':{'spec':$}}}",
                base + "/v1/tools",
                base + "/v1/tool-calls",
                base + "/v1/tools?dialect=mcp",
                base + "/v1/tool-calls",
                base + "/openapi.json"));
    }

    private static JsonNode mcp(TestBridge bridge, String method, ObjectNode params) {
        params.set(
                "_meta",
                json(
                        "{'io.modelcontextprotocol/protocolVersion':'2026-07-28','io.modelcontextprotocol/clientCapabilities':{}}"));
        List<String> headers = new ArrayList<>(List.of(
                "Accept",
                "application/json, text/event-stream",
                "MCP-Protocol-Version",
                "2026-07-28",
                "Mcp-Method",
                method));
        if (params.has("name")) {
            headers.addAll(List.of("Mcp-Name", params.get("name").asString()));
        }
        Web.Answer answer = bridge.post(
                "/mcp",
                json("{'jsonrpc':'2.0','id':1,'method':$,'params':$}", method, params),
                headers.toArray(String[]::new));
        assertThat(answer.status()).as(answer.body()).isEqualTo(200);
        return answer.json().path("result");
    }

    private static ObjectNode tool(TestBridge bridge, String nameStart) {
        return (ObjectNode) mcp(bridge, "tools/list", json("{}"))
                .path("tools")
                .valueStream()
                .filter(tool -> tool.path("name").asString().startsWith(nameStart))
                .findFirst()
                .orElse(null);
    }

    private static JsonNode throughFunctions(String result) {
        return mcp(second, "tools/call", json("{'name':'f__result','arguments':$}", json(result)));
    }

    @Test
    void definitionsSurviveTheWayThroughFunctions() {
        ObjectNode plain = tool(second, "f__rich_tool");
        assertThat(plain.get("inputSchema")).isEqualTo(RICH.get("inputSchema"));
        assertThat(plain.get("description")).isEqualTo(RICH.get("description"));
        assertThat(tool(second, "m__rich/tool").put("name", "rich/tool")).isEqualTo(RICH);
        assertThat(second.call("m__rich/tool", "{\"n\":1}")).contains("rich/tool");
    }

    @Test
    void argumentsSurviveIt() {
        String arguments = "{\"big\":123456789012345678901234567890,\"text\":\"é😀\",\"none\":null,\"list\":[{}]}";
        assertThat(Jsons.parse(second.call("f__echo", arguments)).at("/params/arguments"))
                .isEqualTo(Jsons.parse(arguments));
    }

    @Test
    void resultsSurviveIt() {
        String mixed = "{'content':[{'type':'text','text':'before'}," + IMAGE + ",{'type':'text','text':'after'},"
                + IMAGE + "]}";
        assertThat(throughFunctions(mixed).get("content")).isEqualTo(json(mixed).get("content"));
        assertThat(throughFunctions("{'content':[],'structuredContent':{'a':[1]}}")
                        .get("structuredContent"))
                .isEqualTo(json("{'a':[1]}"));
        JsonNode failed = throughFunctions("{'content':[{'type':'text','text':'sold out'}],'isError':true}");
        assertThat(failed.path("isError").booleanValue()).isTrue();
        assertThat(failed.at("/content/0/text").asString()).isEqualTo("Error: sold out");
    }

    @Test
    void aFunctionServersNewToolsAppear() {
        first.call("s__grow", json("{'name':'late','inputSchema':{'type':'object'}}"));
        soon().until(() -> second.toolNames().contains("f__late"));
    }

    @Test
    void aFunctionServerThatIsDownKeepsItsToolsAndComesBack() {
        AtomicInteger status = new AtomicInteger(200);
        try (StubServer server = new StubServer()
                        .on(
                                "/",
                                request -> request.reply(
                                        status.get(), "[{\"name\":\"good\"},{\"name\":\"bad\",\"parameters\":1}]"));
                TestBridge bridge = TestBridge.serve(json(
                        "{'functionServers':{'f':{'toolsUrl':$,'callUrl':$,'refresh':'50ms'}}}",
                        server.url("/"),
                        server.url("/")))) {
            status.set(500);
            soon().until(() -> bridge.log().contains("answered HTTP 500"));
            assertThat(bridge.toolNames()).containsExactly("f__good");
            status.set(200);
            soon().until(() -> bridge.log().contains("working again"));
        }
    }

    @Test
    void restAnswersHaveTheShapeOfMcpos() {
        assertThat(first.post("/v1/tools/s__result", json("{'content':[{'type':'text','text':$}]}", "{\"a\": 1.10}"))
                        .body())
                .isEqualTo("{\"a\":1.10}");
        assertThat(first.post(
                                "/servers/s/v1/tools/result",
                                json("{'content':[{'type':'text','text':'1 pear'}," + IMAGE + "]}"))
                        .body())
                .isEqualTo("[\"1 pear\",\"data:image/png;base64,aGk=\"]");
        assertThat(first.post("/v1/tools/s__rich%2Ftool", "{\"n\":1}")
                        .json()
                        .at("/params/name")
                        .asString())
                .isEqualTo("rich/tool");
        assertThat(first.post("/v1/tools/s__echo", "").status()).isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            s__ecko        | {}                            | 404 | s__echo
            s__env         | {}                            | 404 | Unknown tool
            s__crash       | {}                            | 404 | Unknown tool
            s__rich%2Ftool | {'n':0}                       | 422 | Invalid arguments
            s__echo        | [1]                           | 400 | JSON object
            s__echo        | {                             | 400 | Malformed JSON
            s__result      | {'content':['no'],'isError':true} | 500 | no
            s__garble      | {}                            | 502 | cannot be read
            s__hold        | {}                            | 504 | timed out
            """)
    void restFailuresHaveFittingStatuses(String tool, String body, int status, String message) {
        Web.Answer answer = first.post("/v1/tools/" + tool, body.replace('\'', '"'));
        assertThat(answer.status()).as(answer.body()).isEqualTo(status);
        assertThat(answer.json().at("/error/message").asString()).contains(message);
    }

    @Test
    void restKeepsToTheRequestsScope() {
        assertThat(first.post("/v1/tools/s__state", "{}", "X-Toolbridge-Tools", "s__echo")
                        .status())
                .isEqualTo(404);
        assertThat(first.get("/openapi.json", "X-Toolbridge-Tools", "s__echo")
                        .json()
                        .path("paths")
                        .propertyNames())
                .containsExactly("/v1/tools/s__echo");
    }

    @Test
    void theDescriptionResolvesAndIsEnoughToCallBy() {
        JsonNode description = first.get("/openapi.json").json();
        assertThat(description.has("security")).isFalse();
        assertThat(description.findValuesAsString("$ref"))
                .anyMatch(reference -> reference.endsWith("Tree"))
                .allMatch(reference -> description.at(reference.substring(1)).isObject());
        String name = tool(second, "o__rich_tool").path("name").asString();
        assertThat(second.call(name, json("{'n':1,'tree':{'kids':[{'kids':[]}]}}")))
                .contains("rich/tool");
        assertThat(second.call(name, json("{'n':1,'tree':{'kids':[{'kids':[true]}]}}")))
                .startsWith("Error: Invalid arguments for " + name);
    }
}
