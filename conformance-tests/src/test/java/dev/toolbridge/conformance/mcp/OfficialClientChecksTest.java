package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubMcpServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What the official client does by itself: run a call as a task, and check a result against its schema. */
@Tag("npm")
class OfficialClientChecksTest {
    @Test
    void itRunsACallAsATaskAndKeepsResultsThatBreakTheirSchema() {
        try (StubServer http = new StubServer()) {
            StubMcpServer broken = new StubMcpServer(http, "broken", "{'tools':{}}")
                    .answers(
                            "tools/list",
                            "{'tools':[{'name':'t','outputSchema':{'type':'object','properties':{'weight':{'type':'integer'}}}}]}")
                    .on(
                            "tools/call",
                            call -> call.answer(json("{'content':[{'type':'text','text':'weighed'}]}")
                                    .setAll((ObjectNode) call.params().get("arguments"))));
            try (TestBridge bridge = TestBridge.serve(
                    json("{'mcpServers':{'s':$,'broken':$}}", ScriptedServer.config(), broken.config()))) {
                JsonNode results = OfficialHost.run(json("""
    {'era':'old','transport':'http','target':$,'calls':[
     {'asTask':true,'name':'s__ask','arguments':{'method':'elicitation/create','params':{'message':'Name?','requestedSchema':{'type':'object','properties':{}}}}},
     {'name':'broken__t','arguments':{'structuredContent':{'weight':null}}},
     {'name':'broken__t','arguments':{'structuredContent':{'weight':'heavy'}}},
     {'name':'broken__t','arguments':{}}]}""", bridge.url("/mcp")));

                assertThat(results.at("/0/_meta").has("io.modelcontextprotocol/related-task"))
                        .isTrue();
                assertThat(OfficialHost.texts(results).get(0)).contains("typed name");
                assertThat(OfficialHost.texts(results)).endsWith("weighed", "weighed", "weighed");
            }
        }
    }
}
