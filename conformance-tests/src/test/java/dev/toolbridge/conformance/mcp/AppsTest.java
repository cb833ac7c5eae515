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

/** MCP Apps: tools with views, and tools that only a view may call. */
class AppsTest {
    private static final JsonNode SHOWS_VIEWS =
            json("{'extensions':{'io.modelcontextprotocol/ui':{'mimeTypes':['text/html;profile=mcp-app']}}}");
    private static final String TOOLS = """
  {'tools':[{'name':'show','_meta':{'ui':{'resourceUri':'ui://%s/view'}}},
            {'name':'refresh','_meta':{'ui':{'visibility':['app']}}},
            {'name':'%s','_meta':{'ui':{'visibility':['app']}}}]}""";

    @AutoClose
    private static final StubServer HTTP = new StubServer();

    private static final StubMcpServer MAP = server("map", "zoom").answers("initialize", """
  {'protocolVersion':'2025-11-25','capabilities':{'tools':{},'resources':{}},'instructions':'Zoom first.',
   'serverInfo':{'name':'m','version':'1','title':'Maps','icons':[{'src':'https://maps.example/i.png'}]}}""");
    private static final StubMcpServer CHART = server("chart", "sort").answers("server/discover", """
  {'supportedVersions':['2026-07-28'],'capabilities':{'tools':{},'resources':{}},
   '_meta':{'io.modelcontextprotocol/serverInfo':{'name':'c','version':'1','title':'Charts'}}}""");

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(
            "{'mcpServers':{'map':$,'chart':$},'keys':{'all':{'key':'all'},'one':{'key':'one','tools':['map__show']}}}",
            MAP.config(),
            CHART.config()));

    private static final String[] ALL = {"x-api-key", "all"};

    private static StubMcpServer server(String name, String ownTool) {
        return new StubMcpServer(HTTP, name, "{}")
                .answers("tools/list", TOOLS.formatted(name, ownTool))
                .answers("resources/list", "{'resources':[{'uri':'data://" + name + "','name':'data'}]}")
                .on(
                        "resources/read",
                        call -> call.answer(json(
                                "{'contents':[{'uri':$,'text':$}]}",
                                call.params().get("uri"),
                                name)))
                .on(
                        "tools/call",
                        call -> call.answer(json(
                                "{'content':[{'type':'text','text':$}]}",
                                name + " ran " + call.params().path("name").asString())));
    }

    private static Host connect(String key, JsonNode capabilities) {
        Host host = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, "x-api-key", key);
        host.initialize("2025-11-25", capabilities);
        return host;
    }

    private static List<String> tools(Host host) {
        return pluck(host.request("tools/list", json("{}")).at("/result/tools"), "name");
    }

    @Test
    void aViewsOwnToolsAreKeptFromModels() {
        assertThat(bridge.toolNames(ALL)).containsExactly("map__show", "chart__show");
        assertThat(bridge.call("map__zoom", "{}", ALL)).contains("Unknown tool");
        String[] searching = {"x-api-key", "all", "X-Toolbridge-Tool-Search", "on"};
        assertThat(bridge.call("search_tools", json("{'query':''}"), searching))
                .contains("map__show")
                .doesNotContain("zoom");
        assertThat(bridge.call("call_tool", json("{'name':'map__zoom'}"), searching))
                .contains("Unknown tool");
        try (Host plain = connect("all", json("{}"))) {
            assertThat(tools(plain)).containsExactly("map__show", "chart__show");
            assertThat(plain.answerTo(plain.startCall("map__zoom", json("{}"))).has("error"))
                    .isTrue();
        }
    }

    @Test
    void aViewCallsToolsByItsServersOwnNamesUnlessThatIsAGuess() {
        try (Host host = connect("all", SHOWS_VIEWS)) {
            assertThat(tools(host)).contains("map__zoom", "chart__refresh");
            assertThat(Host.text(host.call("zoom", json("{}")))).isEqualTo("map ran zoom");
            assertThat(Host.text(host.call("chart__refresh", json("{}")))).isEqualTo("chart ran refresh");
            assertThat(host.answerTo(host.startCall("refresh", json("{}")))
                            .at("/error/message")
                            .asString())
                    .contains("map__refresh", "chart__refresh", "/servers/NAME/mcp");
        }
    }

    @Test
    void serversOfBothErasHearOfTheExtension() {
        String capabilities = "/params/_meta/io.modelcontextprotocol~1clientCapabilities";
        try (Host host = connect("all", SHOWS_VIEWS)) {
            host.call("sort", json("{}"));
        }

        assertThat(MAP.received("initialize").get(0).at("/params/capabilities/extensions"))
                .isEqualTo(SHOWS_VIEWS.get("extensions"));
        assertThat(CHART.received("tools/list").get(0).at(capabilities)).isEqualTo(SHOWS_VIEWS);
        assertThat(CHART.received("tools/call"))
                .isNotEmpty()
                .allMatch(call -> call.at(capabilities).equals(SHOWS_VIEWS));
    }

    @Test
    void aKeyForOneToolReadsItsViewAndNothingElse() {
        try (Host host = connect("one", SHOWS_VIEWS)) {
            assertThat(host.request("resources/read", json("{'uri':'ui://map/view'}"))
                            .at("/result/contents/0/text")
                            .asString())
                    .isEqualTo("map");
            assertThat(List.of(
                            "data://map",
                            "toolbridge://map/data://map",
                            "ui://map/other",
                            "ui://toolbridge/map/map/other",
                            "ui://chart/view"))
                    .allMatch(uri -> host.request("resources/read", json("{'uri':$}", uri))
                            .has("error"));
            assertThat(host.answerTo(host.startCall("zoom", json("{}"))).has("error"))
                    .isTrue();
        }
    }

    @Test
    void aServersOwnRouteShowsItsTitleIconsAndInstructions() {
        try (Host map = Host.connect(bridge.url("/servers/map"), Host.Transport.HTTP, ALL);
                Host chart = Host.connect(bridge.url("/servers/chart"), Host.Transport.HTTP, ALL)) {
            JsonNode result = map.initialize("2025-11-25", SHOWS_VIEWS);
            assertThat(result.at("/serverInfo/title").asString()).isEqualTo("Maps");
            assertThat(result.at("/serverInfo/icons/0/src").asString()).endsWith("i.png");
            assertThat(result.path("instructions").asString()).isEqualTo("Zoom first.");
            assertThat(result.at("/capabilities/extensions").has("io.modelcontextprotocol/ui"))
                    .isTrue();
            assertThat(chart.request("server/discover", Host.stateless(json("{}"), json("{}")))
                            .at("/result/_meta/io.modelcontextprotocol~1serverInfo/title")
                            .asString())
                    .isEqualTo("Charts");
        }
    }
}
