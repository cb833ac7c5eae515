package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The config gives a tool another name, another description and fixed arguments. */
class ToolShapeTest {
    private static final String[] ALL = {"x-api-key", "all"};

    @AutoClose
    private static final StubServer crm = Crm.start();

    @AutoClose
    private static final TestBridge bridge = TestBridge.launch(
                    config("{'name':'find_contact','description':'Finds a contact.','arguments':{'limit':3}}"),
                    Map.of("TENANT", "acme"))
            .awaitReady();

    /** A function server whose tools answer with their name and arguments. */
    private static final class Crm {
        private static final ObjectNode TOOLS = json("""
{'tools':[
{'name':'find','description':'Old.','parameters':{'type':'object','required':['tenant','q'],'properties':{'tenant':{'type':'string'},'q':{'type':'string'}}}},
{'name':'ping','parameters':{'type':'object','additionalProperties':false}},
{'name':'merge','parameters':{'allOf':[{'$ref':'#/$defs/Scoped'}],'oneOf':[{'required':['tenant','a']},{'required':['b']}],
 '$defs':{'Scoped':{'required':['tenant'],'properties':{'tenant':{'type':'string'},'a':{'type':'integer'},'b':{'type':'integer'}}}}}}]}""");

        static StubServer start() {
            return new StubServer()
                    .on("/tools", request -> request.reply(200, TOOLS))
                    .on("/call", request -> {
                        JsonNode function = request.json().get("function");
                        request.reply(
                                200,
                                json(
                                        "{'role':'tool','tool_call_id':$,'content':$}",
                                        request.json().get("id"),
                                        function.get("name").asString() + " "
                                                + function.get("arguments").asString()));
                    });
        }
    }

    private static ObjectNode config(String find) {
        return json("""
{'functionServers':{'crm':{'toolsUrl':$,'callUrl':$}},
'keys':{'all':{'key':'all'},'bySource':{'key':'bySource','tools':['crm__*']},'byName':{'key':'byName','tools':['find_contact']}},
'tools':{'crm__*':{'arguments':{'tenant':'${TENANT}'}},'crm__find':$,'find_contact':{'maxResultChars':200}}}""", crm.url("/tools"), crm.url("/call"), json(find));
    }

    @Test
    void everyListingShowsTheNewShape() {
        try (Host host = Host.connect(bridge.url(""), Host.Transport.HTTP, ALL).initialized()) {
            assertThat(List.of(
                            bridge.get("/v1/tools?dialect=openai-strict", ALL).body(),
                            bridge.get("/servers/crm/v1/tools?dialect=mcp", ALL).body(),
                            bridge.get("/openapi.json", ALL).body(),
                            bridge.call(
                                    "search_tools",
                                    json("{'query':'contact'}"),
                                    "x-api-key",
                                    "all",
                                    "X-Toolbridge-Tool-Search",
                                    "on"),
                            host.request("tools/list", json("{}")).toString()))
                    .allSatisfy(listing -> assertThat(listing)
                            .contains("find_contact", "Finds a contact.")
                            .doesNotContain("tenant", "acme", "Old.", "crm__find"));
        }
    }

    @Test
    void noCallerOverridesAFixedArgument() {
        ObjectNode arguments = json("{'q':'a','tenant':'other','TENANT':'other','limit':9}");
        try (Host host = Host.connect(bridge.url(""), Host.Transport.HTTP, ALL).initialized()) {
            assertThat(List.of(
                            bridge.call("find_contact", arguments, ALL),
                            bridge.post("/servers/crm/v1/tools/find_contact", arguments, ALL)
                                    .json()
                                    .asString(),
                            bridge.call(
                                    "call_tool",
                                    json("{'name':'find_contact','arguments':$}", arguments),
                                    "x-api-key",
                                    "all",
                                    "X-Toolbridge-Tool-Search",
                                    "on"),
                            Host.text(host.call("find_contact", arguments))))
                    .containsOnly("find {\"q\":\"a\",\"tenant\":\"acme\",\"limit\":3}");
        }
        assertThat(bridge.call("crm__find", arguments, ALL)).contains("Unknown tool");
    }

    @Test
    void aGlobsArgumentsReachComposedSchemasAndSkipClosedOnes() {
        assertThat(bridge.call("crm__merge", json("{'a':1}"), ALL)).isEqualTo("merge {\"a\":1,\"tenant\":\"acme\"}");
        assertThat(bridge.call("crm__ping", json("{}"), ALL)).isEqualTo("ping {}");
    }

    @Test
    void keysAndPoliciesMatchEitherName() {
        assertThat(bridge.toolNames("x-api-key", "bySource"))
                .containsExactly("find_contact", "crm__ping", "crm__merge");
        assertThat(bridge.toolNames("x-api-key", "byName")).containsExactly("find_contact");
        assertThat(bridge.call("find_contact", json("{'q':$}", "x".repeat(1000)), ALL))
                .hasSizeLessThan(500);
    }

    @Test
    void aReloadThatChangesAShapeIsAnnounced() throws IOException {
        Path file = Checkout.configFile(config("{}"));
        try (TestBridge reloaded = TestBridge.launch(
                                Map.of("TENANT", "acme"), "serve", "--port", "0", "--config", file.toString())
                        .awaitReady();
                Host host =
                        Host.connect(reloaded.url(""), Host.Transport.SSE, ALL).initialized()) {
            Files.writeString(file, config("{'name':'lookup'}").toString());
            reloaded.hangUp();
            host.take("notifications/tools/list_changed");
            assertThat(reloaded.toolNames(ALL)).contains("lookup");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
{'crm__*':{'name':'a'}}              | wildcard
{'a':{'name':'x'},'b':{'name':'x'}}  | another tool
{'a':{'name':'x y'}}                 | letters
{'a':{'arguments':[1]}}              | an object
{'a':{'validation':'off'}}           | strict, warn
""")
    void aShapeThatCannotWorkIsRefused(String tools, String problem) {
        assertThat(Run.toolbridge(
                                "check",
                                "--config",
                                Checkout.configFile(json("{'tools':" + tools + "}"))
                                        .toString())
                        .err())
                .contains(problem);
    }
}
