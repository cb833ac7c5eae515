package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Waiting;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The search tool and the call tool, for MCP hosts and strict models. */
class ToolSearchTest {
    /** Under the stage's short keep-alive, a WebSocket that stalls for under a second is taken for dead. */
    @AutoClose
    private static final Stage stage = new Stage(config -> config.remove("sessions"));

    private Host host(Host.Transport transport) {
        return Host.connect(
                        stage.bridge.url(""),
                        transport,
                        "X-Toolbridge-Tool-Search",
                        "on",
                        "X-Toolbridge-Tools",
                        "get_*,mcp__*")
                .initialized();
    }

    @ParameterizedTest
    @EnumSource
    void aHostFindsAndCallsToolsWithinItsScope(Host.Transport transport) {
        try (Host host = host(transport)) {
            assertThat(Jsons.pluck(host.request("tools/list", json("{}")).at("/result/tools"), "name"))
                    .containsExactly("search_tools", "call_tool");
            JsonNode found =
                    Jsons.parse(Host.text(host.call("search_tools", json("{'query':'tides, or roll a die'}"))));
            assertThat(Jsons.pluck(found.get("tools"), "name")).containsExactly("get_tide");

            assertThat(Host.text(host.call("call_tool", json("{'name':'get_tide','arguments':{'bay':'north'}}"))))
                    .isEqualTo("high in north");
            for (JsonNode wrong : List.of(json("{'name':'get_tide'}"), json("{'name':'roll_die'}"))) {
                assertThat(host.call("call_tool", wrong).path("isError").booleanValue())
                        .as("%s", wrong)
                        .isTrue();
            }
        }
    }

    @Test
    void aStatelessHostAsksForItInTheUrl() {
        try (Host host = new Host.OverHttp(stage.bridge.url("/mcp?toolSearch=on"))) {
            ObjectNode call = json("{'name':'call_tool','arguments':{'name':'roll_die'}}");

            assertThat(host.request("tools/list", Host.stateless(json("{}"), json("{}")))
                            .at("/result/tools"))
                    .hasSize(2);
            assertThat(Host.text(host.request("tools/call", Host.stateless(call, json("{}")))))
                    .isEqualTo("four");
        }
    }

    @Test
    void progressAndCancellationPassThroughTheCallTool() {
        try (Host host = host(Host.Transport.WEBSOCKET)) {
            int id = host.start(
                    "tools/call",
                    json("{'name':'call_tool','arguments':{'name':'mcp__progress'},'_meta':{'progressToken':'mine'}}"));

            assertThat(host.take("notifications/progress")
                            .at("/params/progressToken")
                            .asString())
                    .isEqualTo("mine");
            host.notify("notifications/cancelled", json("{'requestId':$,'reason':'Seen enough'}", id));
            Waiting.soon().until(() -> stage.bridge.call("mcp__state", "{}").contains("Seen enough"));
        }
    }

    @Test
    void aToolThatAppearsLaterIsFound() {
        try (Host host = host(Host.Transport.HTTP)) {
            JsonNode query = json("{'query':'barometers'}");
            assertThat(Jsons.parse(Host.text(host.call("search_tools", query)))
                            .path("matches")
                            .intValue())
                    .isZero();

            stage.bridge.call("mcp__grow", json("{'name':'readBarometer','inputSchema':{'type':'object'}}"));

            Waiting.soon()
                    .until(() -> Host.text(host.call("search_tools", query)).contains("mcp__readBarometer"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai-strict", "responses-strict"})
    void aStrictModelWritesTheArgumentsAsText(String model) {
        String arguments =
                json("{'name':'get_tide','arguments':$}", "{\"bay\":\"north\"}").toString();
        StandIn provider = stage.script(model, Say.call("call_tool", arguments), Say.text("High."));

        stage.chat(Stage.request(model, false).set("toolbridge", json("{'toolSearch':true}")));

        assertThat(provider.last().results()).containsExactly("high in north");
    }
}
