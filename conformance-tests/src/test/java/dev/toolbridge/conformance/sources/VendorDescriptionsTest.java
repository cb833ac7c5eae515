package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Small descriptions with the faults and forms that vendors' own have, each as a source of one bridge. */
class VendorDescriptionsTest {
    private static final Path DESCRIPTIONS = Checkout.MODULE.resolve("src/test/resources/openapi");
    private static final List<String> DIALECTS =
            List.of("openai", "openai-strict", "anthropic", "gemini", "gemini-openapi", "mcp");

    @AutoClose
    private static final StubServer service = new StubServer()
            .on(
                    "/",
                    request -> request.reply(
                            request.target().equals("/locked") ? 401 : 200,
                            "text/plain",
                            (request.method() + " " + request.target() + " " + request.body())
                                    .strip()
                                    .getBytes(UTF_8)));

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(config());

    private static ObjectNode config() {
        ObjectNode config = json("{'tools':{'lenient__*':{'validation':'warn'},'linked__*':{'maxSchemaBytes':1024}}}");
        ObjectNode sources = config.putObject("openapi");
        for (String file : List.of(
                "swagger2.json",
                "blank-block.yaml",
                "dangling.json",
                "properties-ref.json",
                "overlapping-oneof.json",
                "number-for-string.json",
                "impossible-required.json",
                "narrowed-enum.json",
                "linked.json")) {
            sources.set(file.replaceFirst("\\..*", ""), source(DESCRIPTIONS.resolve(file)));
        }
        sources.set("lenient", source(DESCRIPTIONS.resolve("number-for-string.json")));
        sources.putObject("shop").put("spec", Checkout.configFile(shop()).toString());
        return config;
    }

    private static ObjectNode source(Path file) {
        return json("{'spec':$,'baseUrl':$}", file.toString(), service.url(""));
    }

    private static ObjectNode shop() {
        return json("""
{'swagger':'2.0','host':$,'basePath':'/v1','schemes':['http'],'paths':{
'/orders/{id}':{'put':{'operationId':'setOrder','parameters':[{'in':'path','name':'id','type':'string','required':true},
  {'in':'body','name':'order','required':true,'schema':{'$ref':'#/definitions/Order'}}]}},
'/scans':{'post':{'operationId':'upload','parameters':[{'in':'formData','name':'scan','type':'file'}]}}},
'definitions':{'Order':{'type':'object','properties':{'count':{'type':'integer'}}}}}""", "127.0.0.1:" + service.port());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
swagger2__ping         | {}                           | GET /ping
shop__setOrder         | {"id":"A7","count":2}        | PUT /v1/orders/A7 {"count":2}
blank-block__get_ping  | {"stop":"x"}                 | GET /ping?stop=x
dangling__a            | {"name":"n","rare":[1]}      | POST /a {"name":"n","rare":[1]}
properties-ref__a      | {"ids":[1]}                  | POST /a {"ids":[1]}
overlapping-oneof__a   | {"role":"ADMIN"}             | GET /roles/ADMIN
impossible-required__a | {"body":{"members":["a"]}}   | POST /a {"members":["a"]}
narrowed-enum__a       | {"kind":2}                   | POST /a {"kind":2}
""")
    void aCallReachesItsService(String tool, String arguments, String request) {
        assertThat(bridge.call(tool, arguments)).isEqualTo(request);
    }

    @Test
    void anUploadKeepsItsName() {
        assertThat(bridge.call("shop__upload", json("{'scan':'data:image/png;name=receipt.png;base64,aGk='}")))
                .contains("filename=\"receipt.png\"");
    }

    @Test
    void onlyWarnLetsACallThroughThatTheDescriptionRefuses() {
        assertThat(bridge.call("number-for-string__a", "{\"id\":7777}")).startsWith("Error: Invalid arguments");
        assertThat(bridge.call("lenient__a", "{\"id\":7777}")).isEqualTo("POST /a {\"id\":7777}");
        Waiting.soon()
                .untilAsserted(() -> assertThat(bridge.log()).contains("lenient__a that breaks its schema at: id\n"));
    }

    @Test
    void aModelIsShownNoImpossibleBranch() {
        assertThat(bridge.get("/servers/narrowed-enum/v1/tools?dialect=openai-strict")
                        .json()
                        .at("/tools/0/function/parameters/properties/kind"))
                .isEqualTo(json("{'type':'integer','const':2}"));
    }

    @Test
    void linkedDefinitionsAreShownWithinBoundsAndStillEnforced() {
        for (String dialect : DIALECTS) {
            JsonNode listing =
                    bridge.get("/servers/linked/v1/tools?dialect=" + dialect).json();
            assertThat(Stream.of("parameters", "input_schema", "parametersJsonSchema", "inputSchema")
                            .flatMap(key -> listing.findValues(key).stream()))
                    .as(dialect)
                    .isNotEmpty()
                    .allSatisfy(schema -> assertThat(schema.toString().length()).isLessThanOrEqualTo(1024));
        }
        String deep = "{\"b\":".repeat(20) + "{\"id\":%s}" + "}".repeat(20);
        assertThat(bridge.call("linked__post_s0", deep.formatted("\"x\"")))
                .isEqualTo("POST /s0 " + deep.formatted("\"x\""));
        assertThat(bridge.call("linked__post_s0", deep.formatted(7))).startsWith("Error: Invalid arguments");
    }

    @Test
    void checkAndARefusalNameTheMissingCredential() {
        Path description = Checkout.configFile(json("""
{'openapi':'3.0.3','security':[{'key':[]}],'paths':{'/locked':{'get':{}},'/open':{'get':{'security':[]}}},
'components':{'securitySchemes':{'key':{'type':'apiKey','in':'header','name':'X-Shop-Key'}}}}"""));
        ObjectNode config = json("{'openapi':{'shop':$}}", source(description));
        String file = Checkout.configFile(config).toString();
        assertThat(Run.toolbridge("check", "--config", file).out())
                .contains("warning: a credential is missing for get_locked; give \"X-Shop-Key\" under \"headers\"");
        assertThat(Run.toolbridge("call", "shop__get_locked", "--config", file).toString())
                .contains("401", "X-Shop-Key");

        config.withObject("/openapi/shop/headers").put("x-shop-key", "made-up");
        assertThat(Run.toolbridge(
                                "check", "--config", Checkout.configFile(config).toString())
                        .out())
                .contains("2 tools")
                .doesNotContain("credential");
    }

    @Test
    void aCatalogTooLargeToListPointsToTheSearchAndIsStillCalled() {
        ObjectNode description = json(
                "{'openapi':'3.1.0','x':{'properties':{'n':{'$ref':'#/y'}}},'y':{'type':'integer','description':$}}",
                "word ".repeat(30_000));
        for (int i = 0; i < 300; i++) {
            description
                    .withObjectProperty("paths")
                    .set(
                            "/p" + i,
                            json(
                                    "{'post':{'requestBody':{'content':{'application/json':{'schema':{'$ref':'#/x'}}}}}}"));
        }
        ObjectNode config = json("{'openapi':{'big':$}}", source(Checkout.configFile(description)));
        String file = Checkout.configFile(config).toString();
        assertThat(Run.toolbridge("check", "--config", file).out()).contains("toolSearch=on", "problems: 0");
        assertThat(Run.toolbridge("tools", "--config", file).err())
                .contains("toolSearch=on")
                .doesNotContain("\tat ");
        try (TestBridge large = TestBridge.serve(config)) {
            for (String route : List.of("/v1/tools?dialect=openai-strict", "/openapi.json")) {
                assertThat(large.get(route))
                        .satisfies(
                                answer -> assertThat(answer.status()).isEqualTo(422),
                                answer -> assertThat(answer.body()).contains("toolSearch=on"));
            }
            try (Host host = Host.connect(large.url(""), Host.Transport.HTTP).initialized()) {
                assertThat(host.request("tools/list", json("{}"))
                                .at("/error/message")
                                .asString())
                        .contains("toolSearch=on");
            }
            assertThat(large.toolNames("X-Toolbridge-Tools", "*p299")).containsExactly("big__post_p299");
            assertThat(large.call("search_tools", json("{'query':'post'}"), "X-Toolbridge-Tool-Search", "on"))
                    .contains("big__post_p")
                    .hasSizeLessThan(300_000);
            assertThat(large.call("big__post_p299", json("{'n':1}"))).isEqualTo("POST /p299 {\"n\":1}");
            assertThat(large.call("big__post_p299", json("{'n':true}"))).startsWith("Error: Invalid arguments");
        }
    }
}
