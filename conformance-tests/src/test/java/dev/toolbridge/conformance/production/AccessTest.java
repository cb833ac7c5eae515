package dev.toolbridge.conformance.production;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.ScriptedHttp;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.net.http.WebSocketHandshakeException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Walks every route and transport with no key, a wrong key and a narrow key. */
class AccessTest {
    private static final String[] ADMIN = {"Authorization", "Bearer admin-secret"};
    private static final String[] NARROW = {"x-api-key", "narrow-secret"};
    private static final String[] WRONG = {"Authorization", "Bearer admin-secreT"};

    @AutoClose
    private static final StubServer http = new StubServer();

    private static final ScriptedHttp remote = new ScriptedHttp(http);

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json("""
            {'mcpServers':{'a':$,'b':{'url':$,'headers':{'X-Plan':'free'},'forwardHeaders':['X-Tenant','x-plan']}},
             'keys':{'admin':{'key':'admin-secret'},'narrow':{'key':'narrow-secret','tools':['a__echo']},
                     'reader':{'key':'reader-secret','tools':[],'sources':['a']}}}""", ScriptedServer.config(), http.url("/mcp")));

    @ParameterizedTest
    @CsvSource({
        "POST,/mcp",
        "GET,/mcp",
        "DELETE,/mcp",
        "GET,/sse",
        "POST,/messages",
        "GET,/ws",
        "GET,/v1/tools",
        "POST,/v1/tool-calls",
        "POST,/v1/tools/a__echo",
        "GET,/openapi.json",
        "POST,/v1/convert",
        "POST,/v1/chat/completions",
        "GET,/v1/models",
        "POST,/v1/estimate",
        "GET,/v1/usage",
        "GET,/metrics",
        "POST,/servers/a/mcp",
        "GET,/servers/a/sse",
        "GET,/servers/a/ws",
        "GET,/servers/a/v1/tools",
        "POST,/servers/a/v1/tool-calls",
        "POST,/servers/a/v1/tools/echo",
        "GET,/servers/a/openapi.json",
        "GET,/servers/unknown/v1/tools",
        "GET,/no/such/route"
    })
    void aRouteRefusesAMissingOrWrongKey(String method, String path) {
        for (String[] credentials : List.of(new String[0], WRONG, new String[] {"x-api-key", ""})) {
            Web.Answer answer = Web.send(method, bridge.url(path), method.equals("POST") ? "{}" : null, credentials);

            assertThat(answer.status()).as(answer.body()).isEqualTo(401);
            assertThat(answer.header("WWW-Authenticate")).startsWith("Bearer ");
        }
    }

    @Test
    void aWebSocketDoesNotOpenWithoutAKey() {
        assertThatThrownBy(() -> Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, WRONG))
                .cause()
                .isInstanceOfSatisfying(
                        WebSocketHandshakeException.class,
                        refusal ->
                                assertThat(refusal.getResponse().statusCode()).isEqualTo(401));
    }

    @Test
    void healthHasDetailOnlyForAKeyAndOnlyOfItsSources() {
        assertThat(bridge.get("/health").json()).isEqualTo(json("{'status':'ok'}"));
        assertThat(bridge.get("/health", WRONG).json()).isEqualTo(json("{'status':'ok'}"));
        assertThat(bridge.get("/health", NARROW).json().get("sources"))
                .isEqualTo(json("{'a':{'state':'ready','tools':1}}"));
        assertThat(bridge.get("/health", ADMIN).json().get("sources").propertyNames())
                .containsExactly("a", "b");
    }

    @Test
    void aNarrowKeyListsOnlyItsToolsAndNoHeaderWidensThat() {
        assertThat(bridge.toolNames(NARROW)).containsExactly("a__echo");
        assertThat(bridge.toolNames("x-api-key", "narrow-secret", "X-Toolbridge-Tools", "*,b__*"))
                .containsExactly("a__echo");
        assertThat(bridge.get("/servers/a/v1/tools", NARROW).json().get("tools"))
                .hasSize(1);
        assertThat(bridge.get("/servers/b/v1/tools", NARROW).json().path("tools"))
                .isEmpty();
        assertThat(bridge.get("/openapi.json", NARROW).json().get("paths").propertyNames())
                .containsExactly("/v1/tools/a__echo");
    }

    @Test
    void aNarrowKeyCallsNoOtherToolByAnyNameOrRoute() {
        assertThat(bridge.call("a__echo", "{}", NARROW)).contains("tools/call");
        assertThat(bridge.call("a__state", "{}", NARROW)).startsWith("Error: Unknown tool");
        assertThat(bridge.call("a__stat", "{}", NARROW)).doesNotContain("a__state");
        assertThat(bridge.post("/servers/a/v1/tool-calls", toolCall("1", "state", "{}"), NARROW)
                        .body())
                .contains("Unknown tool");
        assertThat(bridge.post("/servers/b/v1/tool-calls", toolCall("1", "echo", "{}"), NARROW)
                        .body())
                .doesNotContain("tools/call");
        assertThat(bridge.post("/v1/tools/a__state", "{}", NARROW).status()).isEqualTo(404);
        assertThat(bridge.post("/servers/a/v1/tools/state", "{}", NARROW).status())
                .isEqualTo(404);
        assertThat(bridge.post("/servers/a/v1/tools/echo", "{}", NARROW).status())
                .isEqualTo(200);
    }

    @Test
    void toolSearchFindsAndCallsOnlyWhatTheKeyMay() {
        String[] searching = {"x-api-key", "narrow-secret", "X-Toolbridge-Tool-Search", "on"};

        assertThat(pluck(
                        Jsons.parse(bridge.call("search_tools", json("{'query':''}"), searching))
                                .get("tools"),
                        "name"))
                .containsExactly("a__echo");
        assertThat(bridge.call("call_tool", json("{'name':'a__state'}"), searching))
                .contains("Unknown tool");
        assertThat(bridge.call("call_tool", json("{'name':'a__echo'}"), searching))
                .contains("tools/call");
    }

    @ParameterizedTest
    @EnumSource
    void aNarrowKeyHoldsOnEveryTransportInBothEras(Host.Transport transport) {
        try (Host host = Host.connect(bridge.url(""), transport, NARROW)) {
            assertNarrow(host, params -> Host.stateless(params, json("{}")));
            assertNarrow(host.initialized(), params -> params);
        }
    }

    private static void assertNarrow(Host host, UnaryOperator<ObjectNode> era) {
        assertThat(pluck(host.request("tools/list", era.apply(json("{}"))).at("/result/tools"), "name"))
                .containsExactly("a__echo");
        assertThat(host.request("tools/call", era.apply(json("{'name':'a__echo'}")))
                        .has("result"))
                .isTrue();
        assertThat(host.request("resources/list", era.apply(json("{}"))).at("/result/resources"))
                .isEmpty();
        assertThat(host.request("prompts/list", era.apply(json("{}"))).at("/result/prompts"))
                .isEmpty();
        Map.of(
                        "tools/call", "{'name':'a__state'}",
                        "resources/read", "{'uri':'note://scripted'}",
                        "resources/subscribe", "{'uri':'note://scripted'}",
                        "prompts/get", "{'name':'a__greet'}",
                        "completion/complete",
                                "{'ref':{'type':'ref/prompt','name':'a__greet'},'argument':{'name':'who','value':''}}")
                .forEach((method, params) -> assertThat(
                                host.request(method, era.apply(json(params))).has("error"))
                        .as(method)
                        .isTrue());
    }

    @Test
    void aSourcesGrantOpensItsResourcesAndPromptsButNoTool() {
        try (Host host = Host.connect(bridge.url(""), Host.Transport.HTTP, "x-api-key", "reader-secret")
                .initialized()) {
            assertThat(host.request("resources/read", json("{'uri':'note://scripted'}"))
                            .has("result"))
                    .isTrue();
            assertThat(host.request("resources/read", json("{'uri':'note://remote'}"))
                            .has("error"))
                    .isTrue();
            assertThat(pluck(host.request("prompts/list", json("{}")).at("/result/prompts"), "name"))
                    .containsExactly("a__greet");
            assertThat(host.request("tools/list", json("{}")).at("/result/tools"))
                    .isEmpty();
        }
    }

    @Test
    void aSessionIsOfNoUseToAnotherKey() {
        try (Host.OverHttp host = new Host.OverHttp(bridge.url("/mcp"), ADMIN)) {
            host.initialized();
            String[] thief = {
                "x-api-key",
                "narrow-secret",
                "Mcp-Session-Id",
                host.session(),
                "Accept",
                "application/json, text/event-stream"
            };

            assertThat(bridge.post("/mcp", Host.message(1, "tools/list", json("{}")), thief)
                            .status())
                    .isEqualTo(404);
            assertThat(bridge.get("/mcp", thief).status()).isEqualTo(404);
            assertThat(Web.send("DELETE", bridge.url("/mcp"), null, thief).status())
                    .isEqualTo(404);
            assertThat(host.request("ping", json("{}")).has("result")).isTrue();
        }
    }

    @Test
    void aParkedCallIsOfNoUseToAnotherKey() {
        ObjectNode call = Host.stateless(
                json(
                        "{'name':'a__ask','arguments':{'method':'elicitation/create','params':{'message':'Sure?','requestedSchema':{'type':'object','properties':{}}}}}"),
                json("{'elicitation':{}}"));
        try (TestBridge own = TestBridge.serve(json(
                        "{'mcpServers':{'a':$},'keys':{'x':{'key':'x'},'y':{'key':'y'}}}", ScriptedServer.config()));
                Host owner = Host.connect(own.url(""), Host.Transport.HTTP, "x-api-key", "x");
                Host other = Host.connect(own.url(""), Host.Transport.HTTP, "x-api-key", "y")) {
            JsonNode parked = owner.request("tools/call", call).get("result");
            String question =
                    parked.get("inputRequests").propertyNames().iterator().next();
            call.set("requestState", parked.get("requestState"))
                    .set("inputResponses", json("{$:{'action':'decline'}}", question));

            assertThat(other.request("tools/call", call).has("error")).isTrue();
            assertThat(Host.text(owner.request("tools/call", call))).contains("decline");
        }
    }

    @Test
    void onlyListedHeadersAndTheTraceContextReachASource() {
        String trace = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";
        String echoed = bridge.call(
                "b__echo",
                "{}",
                "Authorization",
                "Bearer admin-secret",
                "X-Tenant",
                "acme",
                "X-Other",
                "no",
                "X-Plan",
                "gold",
                "traceparent",
                trace);

        StubServer.Request sent = http.requests().stream()
                .filter(request -> request.body().equals(echoed))
                .findFirst()
                .orElseThrow();
        assertThat(sent.header("X-Tenant")).isEqualTo("acme");
        assertThat(sent.header("X-Plan")).isEqualTo("free");
        assertThat(sent.header("traceparent")).isEqualTo(trace);
        assertThat(sent.json().at("/params/_meta/traceparent").asString()).isEqualTo(trace);
        assertThat(sent.exchange().getRequestHeaders().keySet()).doesNotContain("Authorization", "X-other");
        assertThat(remote.sessionsOpened()).isOne();
        assertThat(bridge.log()).doesNotContain("admin-secret");
    }

    @Test
    void aConfigCannotForwardCredentials() {
        Path config = Checkout.configFile(
                json("{'mcpServers':{'b':{'url':$,'forwardHeaders':['Authorization']}}}", http.url("/mcp")));
        Run check = Run.toolbridge("check", "--config", config.toString());

        assertThat(check.status()).isEqualTo(2);
        assertThat(check.err()).contains("forwardHeaders", "never passed on");
    }
}
