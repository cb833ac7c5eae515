package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.ScriptedHttp;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Hosts' own files, from the command line to a running server. */
class HostFilesTest {
    private static Run run(JsonNode config, String command) {
        return Run.toolbridge(command, "--config", Checkout.configFile(config).toString());
    }

    @Test
    void opencodesServerStarts() {
        ObjectNode server = ScriptedServer.config();
        ArrayNode command = json("{}").arrayNode().add(server.get("command")).addAll(server.withArrayProperty("args"));
        Run run = run(
                json(
                        "{'mcp':{'shop':{'type':'local','command':$,'environment':{'REGION':'north'},'enabled':true}}}",
                        command),
                "tools");
        assertThat(run.out()).as(run.err()).contains("shop__echo");
    }

    @Test
    void onlyTheIncludedToolsAreOfferedOrCalled() {
        try (StubServer http = new StubServer()) {
            new ScriptedHttp(http);
            try (TestBridge bridge = TestBridge.serve(
                    json("{'mcpServers':{'shop':{'httpUrl':$,'includeTools':['echo']}}}", http.url("/mcp")))) {
                assertThat(bridge.toolNames()).containsExactly("shop__echo");
                assertThat(bridge.call("shop__state", "{}")).contains("Unknown tool");
            }
        }
    }

    @Test
    void aFileThatYieldsNoSourceSaysSo() {
        ObjectNode foreign = json("{'extensions':{'shop':{'cmd':'node'}}}");
        Run check = run(foreign, "check");
        assertThat(check.out()).contains("The config has no sources", "problems: 1");
        assertThat(check.status()).isEqualTo(1);
        try (TestBridge bridge = TestBridge.serve(foreign)) {
            Waiting.soon().untilAsserted(() -> assertThat(bridge.log()).contains("The config has no sources"));
        }
    }
}
