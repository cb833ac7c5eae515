package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.nio.file.Files;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiFunction;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Resources, prompts and content of several servers, for hosts of every revision. */
class FederationTest {
    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(
            "{'mcpServers':{'a':$,'b':$}}",
            server("alpha"),
            server("beta").put("resourcesAsTools", true).put("promptsAsTools", true)));

    private static final JsonNode RICH_RESULT = json("""
            {'content':[{'type':'audio','mimeType':'audio/wav','data':'AAAA'},
                        {'type':'resource_link','uri':'note://common','name':'common'},
                        {'type':'hologram','depth':3},
                        {'type':'text','text':'hi','annotations':{'priority':0.5},'_meta':{'x.example/a':1}}],
             'structuredContent':[1,2],'_meta':{'x.example/b':2}}""");

    @AutoClose
    private final Host host = Host.connect(bridge.url(""), Host.Transport.HTTP);

    private static ObjectNode server(String label) {
        return ScriptedServer.config().set("env", json("{'LABEL':$}", label));
    }

    private String read(String uri) {
        return host.request("resources/read", json("{'uri':$}", uri))
                .at("/result/contents/0/text")
                .asString();
    }

    @Test
    void resourcesKeepTheirUrisUnlessTwoServersClaimOne() {
        assertThat(pluck(
                        host.initialized().request("resources/list", json("{}")).at("/result/resources"), "uri"))
                .containsExactly("note://common", "note://alpha", "toolbridge://b/note://common", "note://beta");
        assertThat(read("note://common")).isEqualTo("from alpha");
        assertThat(read("toolbridge://b/note://common")).isEqualTo("from beta");
        assertThat(read("beta://item/7")).isEqualTo("from beta");
        assertThat(read("unlisted://beta")).isEqualTo("from beta");
        assertThat(host.call("b__result", RICH_RESULT).at("/content/1/uri").asString())
                .isEqualTo("toolbridge://b/note://common");
    }

    @Test
    void aMissingResourceHasTheErrorCodeOfTheHostsEra() {
        ObjectNode params = json("{'uri':'note://nowhere'}");
        assertThat(host.request("resources/read", Host.stateless(params, json("{}")))
                        .at("/error/code")
                        .intValue())
                .isEqualTo(-32602);
        assertThat(host.initialized()
                        .request("resources/read", params)
                        .at("/error/code")
                        .intValue())
                .isEqualTo(-32002);
    }

    @Test
    void promptsCompletionAndInstructionsReachTheRightServer() {
        assertThat(host.initialize("2025-11-25", json("{}"))
                        .path("instructions")
                        .asString())
                .contains("a__", "Ask alpha first.", "Ask beta first.");
        assertThat(pluck(host.request("prompts/list", json("{}")).at("/result/prompts"), "name"))
                .containsExactly("a__greet", "b__greet");
        assertThat(host.request("prompts/get", json("{'name':'b__greet','arguments':{'who':'you'}}"))
                        .at("/result/messages/0/content/text")
                        .asString())
                .isEqualTo("beta greets you");
        assertThat(host.request(
                                "completion/complete",
                                json(
                                        "{'ref':{'type':'ref/prompt','name':'b__greet'},'argument':{'name':'who','value':''}}"))
                        .toString())
                .contains("beta")
                .doesNotContain("b__greet");
    }

    @Test
    void hostsOfBothErasShareOneSubscription() {
        host.initialized().request("resources/subscribe", json("{'uri':'note://beta'}"));
        try (Host listener = Host.connect(bridge.url(""), Host.Transport.HTTP)) {
            int id = listener.start(
                    "subscriptions/listen",
                    Host.stateless(json("{'notifications':{'resourceSubscriptions':['note://beta']}}"), json("{}")));
            listener.take("notifications/subscriptions/acknowledged");
            bridge.call("b__touch", "{}");
            assertThat(host.take("notifications/resources/updated")
                            .at("/params/uri")
                            .asString())
                    .isEqualTo("note://beta");
            listener.take("notifications/resources/updated");

            host.request("resources/unsubscribe", json("{'uri':'note://beta'}"));
            bridge.call("b__touch", "{}");
            assertThat(listener.take("notifications/resources/updated")
                            .at("/params/_meta")
                            .path("io.modelcontextprotocol/subscriptionId")
                            .intValue())
                    .isEqualTo(id);
            assertThat(host.unread()).noneMatch(message -> message.toString().contains("updated"));
        }
        soon().until(() ->
                Jsons.parse(bridge.call("b__state", "{}")).path("subscriptions").isEmpty());
    }

    @Test
    void appsGetResourcesAndPromptsAsToolsWhereThatIsOn() {
        assertThat(bridge.toolNames())
                .contains("b__list_resources", "b__list_prompts")
                .doesNotContain("a__list_resources");
        assertThat(bridge.call("b__list_resources", "{}")).contains("note://beta", "beta://item/{id}");
        assertThat(bridge.call("b__read_resource", json("{'uri':'beta://item/1'}")))
                .contains("from beta");
        assertThat(bridge.call("b__get_prompt", json("{'name':'greet','arguments':{'who':'apps'}}")))
                .contains("beta greets apps");
    }

    @ParameterizedTest
    @EnumSource
    void aSourcesOwnRoutesShowOnlyThatSourceUnderItsOwnNames(Host.Transport transport) {
        try (Host direct = Host.connect(bridge.url("/servers/b"), transport)) {
            assertThat(direct.initialize("2025-11-25", json("{}"))
                            .path("instructions")
                            .asString())
                    .isEqualTo("Ask beta first.");
            assertThat(pluck(direct.request("prompts/list", json("{}")).at("/result/prompts"), "name"))
                    .containsExactly("greet");
            assertThat(direct.request("resources/read", json("{'uri':'note://common'}"))
                            .toString())
                    .contains("from beta");
            assertThat(Host.text(direct.call("env", json("{}")))).contains("beta");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25", "2026-07-28"})
    void whatAHostReceivesIsValidForItsRevisionAndLosesNothing(String revision) throws IOException {
        JsonNode specification =
                Jsons.parse(Files.readString(Checkout.shared().resolve("mcp-schema/" + revision + ".json")));
        bridge.call(
                "a__grow",
                json(
                        "{'name':'modern','inputSchema':{'properties':{'any':true}},'outputSchema':{'type':'array'},'icons':[{'src':'data:,'}]}"));
        soon().until(() -> bridge.toolNames().contains("a__modern"));
        boolean stateless = revision.equals(Host.STATELESS);
        BiFunction<String, ObjectNode, JsonNode> ask =
                (method, params) -> host.request(method, stateless ? Host.stateless(params, json("{}")) : params)
                        .get("result");

        Map<String, JsonNode> results = new LinkedHashMap<>();
        results.put(
                stateless ? "DiscoverResult" : "InitializeResult",
                stateless ? ask.apply("server/discover", json("{}")) : host.initialize(revision, json("{}")));
        results.put("ListToolsResult", ask.apply("tools/list", json("{}")));
        results.put("CallToolResult", ask.apply("tools/call", json("{'name':'a__result','arguments':$}", RICH_RESULT)));
        results.put("ListPromptsResult", ask.apply("prompts/list", json("{}")));
        results.put("GetPromptResult", ask.apply("prompts/get", json("{'name':'a__greet'}")));
        results.put("ListResourcesResult", ask.apply("resources/list", json("{}")));
        results.put("ListResourceTemplatesResult", ask.apply("resources/templates/list", json("{}")));
        results.put("ReadResourceResult", ask.apply("resources/read", json("{'uri':'note://beta'}")));

        results.forEach((type, result) -> {
            ObjectNode schema = ((ObjectNode) specification.deepCopy());
            schema.putArray("allOf")
                    .addObject()
                    .put("$ref", (schema.has("$defs") ? "#/$defs/" : "#/definitions/") + type);
            assertThat(SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                            .getSchema(schema)
                            .validate(result))
                    .as(type)
                    .isEmpty();
        });
        assertThat(results.get("CallToolResult").toString())
                .contains("AAAA", "note://common", "hologram", "[1,2]", "x.example/a", "x.example/b");
        assertThat(results.get("ListToolsResult").toString()).contains("data:,");
    }
}
