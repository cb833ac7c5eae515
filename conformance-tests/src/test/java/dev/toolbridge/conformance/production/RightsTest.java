package dev.toolbridge.conformance.production;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A key's rights end with it, show it nothing of others, and leave them their share. */
class RightsTest {
    private static final String[] X = {"x-api-key", "x"};
    private static final String[] Y = {"x-api-key", "y"};
    private static final ObjectNode LISTEN =
            Host.stateless(json("{'notifications':{'toolsListChanged':true}}"), json("{}"));

    private final ObjectNode config = json(
            """
  {'mcpServers':{'a':$,'b':$},'sessions':{'max':2},'keys':{'x':{'key':'x'},'y':{'key':'y','tools':['b__*']}}}""",
            ScriptedServer.config(),
            ScriptedServer.config().put("isolation", "session").put("maxSessions", 2));
    private final Path file = Checkout.scratch().resolve("toolbridge.yaml");

    @AutoClose
    private TestBridge bridge;

    @BeforeEach
    void start() throws IOException {
        Files.writeString(file, config.toString());
        bridge = TestBridge.launch(Map.of(), "serve", "--port", "0", "--config", file.toString())
                .awaitReady();
    }

    /** Returns what the bridge logs of it. */
    private String reload(Object content) throws IOException {
        int before = bridge.log().length();
        Files.writeString(file, content.toString());
        bridge.hangUp();
        return soon().until(
                        () -> bridge.log().substring(before),
                        log -> log.contains("Reloaded") || log.contains("Keeping the old"));
    }

    private void setKeyX(String entry) throws IOException {
        config.withObject("/keys").set("x", json(entry));
        assertThat(reload(config)).contains("Reloaded");
    }

    @ParameterizedTest
    @ValueSource(strings = {"keys:", "authentication: {x: {key: x}}", "keys:\n  y:\n    key: y\n    tools:"})
    void aFileThatWasCutShortOrMisspeltOpensNothing(String yaml) throws IOException {
        assertThat(reload(yaml)).contains("Keeping the old config");

        assertThat(bridge.get("/v1/tools").status()).isEqualTo(401);
        assertThat(bridge.toolNames(Y)).contains("b__echo").doesNotContain("a__echo");
    }

    @Test
    void aRepeatIsAnsweredOnlyWhileItsKeyHasTheToolAndTheSecret() throws IOException {
        Function<String, Web.Answer> repeat = secret -> bridge.post(
                "/v1/tool-calls",
                TestBridge.toolCall("c", "a__echo", "{}"),
                "x-api-key",
                secret,
                "Idempotency-Key",
                "once");
        String first = repeat.apply("x").body();

        setKeyX("{'key':'x','tools':['a__echo']}");
        assertThat(repeat.apply("x").body()).isEqualTo(first);
        setKeyX("{'key':'x','tools':['a__state']}");
        assertThat(repeat.apply("x").status()).isEqualTo(403);
        setKeyX("{'key':'new'}");
        assertThat(repeat.apply("new").status()).isEqualTo(403);
    }

    @Test
    void aChangedKeyLosesItsBusyConnectionAndItsSubscription() throws IOException {
        try (Host.OverHttp listener = new Host.OverHttp(bridge.url("/mcp"), X);
                Host socket = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, X)
                        .initialized()) {
            int id = listener.start("subscriptions/listen", LISTEN);
            listener.take("notifications/subscriptions/acknowledged");
            socket.startCall("a__hold", json("{}"));
            soon().until(() -> held("x") == 1);

            setKeyX("{'key':'new'}");

            assertThat(listener.answerTo(id).has("result")).isTrue();
            soon().until(() -> held("new") == 0 && listener.latest().hasEnded());
            assertThat(bridge.get("/metrics", "x-api-key", "new").body()).contains("toolbridge_open_sessions 0");
        }
    }

    @Test
    void aNewSecretDoesNotInheritTheChildOfANamedSession() throws IOException {
        Function<String, JsonNode> child =
                key -> Jsons.parse(bridge.call("b__state", "{}", "x-api-key", key, "X-Toolbridge-Session", "mine"))
                        .get("pid");
        JsonNode first = child.apply("x");
        assertThat(child.apply("x")).isEqualTo(first);

        setKeyX("{'key':'new'}");

        assertThat(child.apply("new")).isNotEqualTo(first);
    }

    private int held(String key) {
        return Jsons.parse(bridge.call("a__state", "{}", "x-api-key", key))
                .path("held")
                .intValue();
    }

    @Test
    void aNarrowKeyLearnsNothingOfHiddenSourcesOrOthersCalls() {
        try (Host wide = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, X)
                        .initialized();
                Host narrow = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, Y)
                        .initialized()) {
            wide.startCall("a__hold", json("{}"));
            soon().until(() -> held("x") == 1);
            assertThat(bridge.get("/health", Y).json().path("callsInFlight").intValue())
                    .isZero();

            bridge.call("a__grow", json("{'name':'new','inputSchema':{'type':'object'}}"), X);
            wide.take("notifications/tools/list_changed");
            narrow.request("ping", json("{}"));
            assertThat(narrow.unread()).isEmpty();
        }
        assertThat(List.of("/v1/tools", "/openapi.json", "/mcp", "/sse")).allSatisfy(route -> {
            Web.Answer hidden = bridge.get("/servers/a" + route, Y);
            assertThat(hidden.status()).isEqualTo(404);
            assertThat(hidden.body()).contains("There is no source named");
        });
        assertThat(bridge.get("/servers/b/v1/tools", Y).status()).isEqualTo(200);
    }

    @Test
    void oneKeysSessionsDoNotEndAnothers() {
        ObjectNode initialize =
                Host.message(1, "initialize", json("{'protocolVersion':'2025-11-25','capabilities':{}}"));
        String session = bridge.post("/mcp", initialize, Y).header("Mcp-Session-Id");
        for (int i = 0; i < 5; i++) {
            assertThat(bridge.post("/mcp", initialize, X).status()).isEqualTo(200);
        }

        assertThat(bridge.post("/mcp", Host.message(2, "ping", json("{}")), "x-api-key", "y", "Mcp-Session-Id", session)
                        .status())
                .isEqualTo(200);
    }

    @Test
    void oneKeyCannotHoldEveryStreamOrIsolatedChild() {
        try (Events first = sse(X);
                Events second = sse(X);
                Events others = sse(Y)) {
            assertThat(List.of(first.status(), second.status(), others.status()))
                    .containsExactly(200, 429, 200);
        }
        try (Host noisy = Host.connect(bridge.url(""), Host.Transport.HTTP, X);
                Host quiet = Host.connect(bridge.url(""), Host.Transport.HTTP, Y)) {
            noisy.start("subscriptions/listen", LISTEN);
            noisy.take("notifications/subscriptions/acknowledged");
            assertThat(noisy.request("subscriptions/listen", LISTEN)
                            .at("/error/message")
                            .asString())
                    .contains("sessions.max");
            quiet.start("subscriptions/listen", LISTEN);
            quiet.take("notifications/subscriptions/acknowledged");
        }
        try (Host first =
                Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, X).initialized()) {
            assertThat(Host.text(first.call("b__echo", json("{}")))).contains("tools/call");
            assertThat(bridge.post(
                                    "/v1/tool-calls",
                                    TestBridge.toolCall("c", "b__echo", "{}"),
                                    "x-api-key",
                                    "x",
                                    "X-Toolbridge-Session",
                                    "2")
                            .body())
                    .contains("its share", "maxSessions");
            assertThat(bridge.call("b__echo", "{}", "x-api-key", "y", "X-Toolbridge-Session", "1"))
                    .contains("tools/call");
        }
    }

    private Events sse(String[] key) {
        Events stream = new Events(Web.request("GET", bridge.url("/sse"), null, key), (type, data) -> {});
        stream.status();
        return stream;
    }
}
