package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.StubMcpServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What servers send that a host would refuse, or could not act on. */
class StrictHostsTest {
    private static final String TOOLS = """
  {'tools':[{'name':'weigh','outputSchema':{'type':'object','required':['id'],'properties':{'id':{'type':'string'},'weight':{'type':'integer'}}}},
            {'name':'scale','inputSchema':{'type':'object','properties':{'by':{'type':'number','x-mcp-header':'By'}}}},
            {'name':'pay'}]}""";
    private static final String LONG = "x".repeat(130);

    @AutoClose
    private static final StubServer HTTP = new StubServer();

    private static final StubMcpServer SHOP = new StubMcpServer(HTTP, "shop", "{'tools':{}}")
            .answers("tools/list", TOOLS)
            .on("tools/call", call -> {
                if (call.params().path("name").asString().equals("pay")) {
                    call.refuse(
                            json(
                                    "{'code':-32042,'message':'More information is needed','data':{'elicitations':[{'mode':'url','elicitationId':'e','url':'https://pay.example/1','message':'Pay here'}]}}"));
                } else {
                    call.answer(call.params().get("arguments"));
                }
            });
    private static final StubMcpServer REGIONS = new StubMcpServer(HTTP, "regions", "{}")
            .answers("server/discover", "{'supportedVersions':['2026-07-28'],'capabilities':{'tools':{}}}")
            .answers("tools/list", withHeader("Old"));

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(
            "{'mcpServers':{'shop':$,'my shop':$,$:$,'regions':$}}",
            SHOP.config(),
            SHOP.config(),
            LONG,
            SHOP.config(),
            REGIONS.config()));

    @AutoClose
    private final Host host =
            Host.connect(bridge.url(""), Host.Transport.WEBSOCKET).initialized();

    private static String withHeader(String name) {
        return "{'ttlMs':3600000,'tools':[{'name':'t','inputSchema':{'type':'object','properties':{'region':{'type':'string','x-mcp-header':'"
                + name + "'}}}}]}";
    }

    private static ObjectNode result(String text, JsonNode structured) {
        return json("{'content':[{'type':'text','text':$}],'structuredContent':$}", text, structured);
    }

    @Test
    void aResultThatFitsItsSchemaIsLeftAlone() {
        ObjectNode fitting = result("Heavy", json("{'id':'A7','weight':3}"));
        assertThat(host.call("shop__weigh", fitting)).isEqualTo(fitting);
    }

    @Test
    void aResultIsMadeToFitWhereThatLosesNothing() {
        ObjectNode withNull = json("{'id':'A7','weight':null}");
        ObjectNode expected = result(withNull.toString(), json("{'id':'A7'}"));

        assertThat(host.call("shop__weigh", result(withNull.toString(), withNull)))
                .isEqualTo(expected);
        assertThat(host.call("shop__weigh", result(withNull.toString(), null))).isEqualTo(expected);
    }

    @Test
    void aResultThatCannotFitArrivesWholeAsText() {
        JsonNode wrong = host.call("shop__weigh", result("Heavy", json("{'id':7}")));
        JsonNode missing = host.call("shop__weigh", result("Heavy", null));

        assertThat(List.of(wrong, missing)).allSatisfy(result -> {
            assertThat(result.has("structuredContent")).isFalse();
            assertThat(result.path("isError").asBoolean()).isTrue();
            assertThat(Host.text(result)).isEqualTo("Heavy");
            assertThat(result.toString()).contains("The tool ran");
        });
        assertThat(pluck(wrong.get("content"), "text")).contains("{\"id\":7}");
    }

    @Test
    void everyListedNameIsLegalAndCanBeCalled() {
        List<String> names = pluck(host.request("tools/list", json("{}")).at("/result/tools"), "name");

        assertThat(names).hasSize(10).doesNotHaveDuplicates().allMatch(name -> name.matches("[A-Za-z0-9_.-]{1,128}"));
        assertThat(List.of(names.get(4), names.get(7)))
                .allMatch(
                        name -> Host.text(host.call(name, result("ran", null))).equals("ran"));
    }

    @Test
    void aForbiddenHeaderKeywordIsRemovedAndALegalOneKept() {
        JsonNode tools = host.request("tools/list", json("{}")).at("/result/tools");

        assertThat(tools.at("/1/inputSchema/properties/by")).isEqualTo(json("{'type':'number'}"));
        assertThat(tools.at("/9/inputSchema/properties/region").has("x-mcp-header"))
                .isTrue();
    }

    @Test
    void aCallIsRepeatedOnceAfterItsServerRenamedAHeader() {
        REGIONS.answers("tools/list", withHeader("New")).on("tools/call", call -> {
            if ("north".equals(call.http().header("Mcp-Param-New"))) {
                call.answer(result("ran", null));
            } else {
                call.refuse(-32020);
            }
        });

        assertThat(bridge.call("regions__t", json("{'region':'north'}"))).isEqualTo("ran");
        assertThat(bridge.call("regions__t", json("{'region':'south'}"))).startsWith("Error:");
        assertThat(REGIONS.received("tools/call")).hasSize(4);
    }

    @Test
    void aCallerThatCannotOpenAUrlIsToldItAndTheCapability() {
        assertThat(bridge.call("shop__pay", "{}")).contains("https://pay.example/1", "Pay here");
        assertThat(Host.text(host.call("shop__pay", json("{}"))))
                .contains("elicitation (url)", "https://pay.example/1");

        try (Host able = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET)) {
            able.initialize("2025-11-25", json("{'elicitation':{'url':{}}}"));
            JsonNode error =
                    able.answerTo(able.startCall("shop__pay", json("{}"))).get("error");
            assertThat(error.path("code").intValue()).isEqualTo(-32042);
            assertThat(error.at("/data/elicitations/0/message").asString()).isEqualTo("[shop] Pay here");
        }
    }
}
