package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Servers behind proxies and load balancers, and children that need a proxy or frame their answers oddly. */
class ProxiedServersTest {
    private static final String INTERNAL = "http://127.0.0.1:1";

    @AutoClose
    private static final StubServer HTTP = new StubServer();

    @AutoClose
    private static TestBridge bridge;

    @BeforeAll
    static void start() {
        sse("/team/a/sse", "/messages?id=1", "/team/messages");
        sse("/lost/sse", "/nowhere?id=1", "/elsewhere");
        sse("/announcing/sse", INTERNAL + "/announcing/messages", "/announcing/messages");
        sse("/unset/sse", INTERNAL + "/unset/messages", "/unset/messages");
        balanced("/sticky", true);
        balanced("/spread", false);
        HTTP.on(
                "/redirecting",
                request -> request.with("Location", INTERNAL + "/sticky").reply(307, ""));
        ObjectNode servers = json("{'child':$}", ScriptedServer.config());
        for (String path :
                List.of("team/a/sse", "lost/sse", "announcing/sse", "unset/sse", "sticky", "spread", "redirecting")) {
            servers.set(path.split("/", 2)[0], json("{'url':$}", HTTP.url("/" + path)));
        }
        servers.withObject("/announcing").put("announcedOrigin", INTERNAL);
        servers.withObject("/sticky")
                .set("headers", json("{'Cookie':'fixed=1'}"))
                .putArray("forwardHeaders")
                .add("X-User");
        servers.set("redirected", json("{'url':$,'announcedOrigin':$}", HTTP.url("/redirecting"), INTERNAL));
        bridge = TestBridge.launch(
                        json("{'mcpServers':$}", servers),
                        Map.of(
                                "HTTP_PROXY",
                                "http://127.0.0.1:2",
                                "no_proxy",
                                "a.example",
                                "HTTPS_PROXY",
                                "http://me:hush@127.0.0.1:2"))
                .awaitReady();
    }

    /** An HTTP+SSE server whose posts need the cookie of its stream. */
    private static void sse(String streamPath, String announced, String postPath) {
        AtomicReference<StubServer.Request> stream = new AtomicReference<>();
        Consumer<JsonNode> out = message -> stream.get().stream("data: " + message + "\n\n");
        ScriptedServer server = new ScriptedServer("remote", out);
        HTTP.on(streamPath, request -> {
                    if (request.method().equals("GET")) {
                        stream.set(request);
                        request.with("Set-Cookie", "node=s").stream("event: endpoint\ndata: " + announced + "\n\n");
                    } else {
                        request.reply(405, "");
                    }
                })
                .on(postPath, request -> {
                    request.reply("node=s".equals(request.header("Cookie")) ? 202 : 404, "");
                    server.receive(request.body(), out);
                });
    }

    /** A Streamable HTTP server whose sessions are known only to the node that a cookie selects. */
    private static void balanced(String path, boolean setsCookie) {
        ScriptedServer server = new ScriptedServer("remote", unsolicited -> {});
        HTTP.on(path, request -> {
            if (request.header("Mcp-Session-Id") != null
                    && !String.valueOf(request.header("Cookie")).contains("node=a")) {
                request.reply(404, "{}");
            } else if (request.method().equals("POST") && request.json().has("id")) {
                if (setsCookie) {
                    request.with(
                            "Set-Cookie",
                            request.header("X-User") == null
                                    ? "node=a; Path=/; Max-Age=600"
                                    : "user=" + request.header("X-User"));
                }
                server.receive(
                        request.body(),
                        answer -> request.with("Mcp-Session-Id", "s1").reply(200, answer));
            } else {
                request.reply(request.method().equals("POST") ? 202 : 405, "");
            }
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"team", "announcing", "sticky", "redirected"})
    void itsToolsWork(String source) {
        assertThat(bridge.call(source + "__echo", "{}")).contains("tools/call");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
  lost        | the path that its endpoint event names, /nowhere
  unset       | http://127.0.0.1:1 is how it knows itself behind a proxy, put that in "announcedOrigin"
  redirecting | "announcedOrigin"
  spread      | load balancer""")
    void itsErrorNamesTheRealCause(String source, String cause) {
        assertThat(bridge.get("/health")
                        .json()
                        .path("sources")
                        .path(source)
                        .path("error")
                        .asString())
                .contains(cause);
    }

    @Test
    void anAnswerToTheProbeIsNoSignThatTheSessionWasKnown() {
        Waiting.soon().until(() -> bridge.log().contains("WARN spread: "));
        assertThat(bridge.log().lines().filter(line -> line.contains("WARN spread: ")))
                .allMatch(line -> line.contains("load balancer"));
    }

    @Test
    void aCookieThatWasSetForOneCallerIsNotSentForTheNext() {
        bridge.call("sticky__echo", "{}", "X-User", "ann");
        bridge.call("sticky__echo", "{}", "X-User", "bob");

        assertThat(HTTP.requests())
                .filteredOn(request -> "bob".equals(request.header("X-User")))
                .map(request -> request.header("Cookie"))
                .containsExactly("fixed=1; node=a");
    }

    @Test
    void aChildInheritsProxyVariablesThatHoldNoCredentials() {
        assertThat(bridge.call("child__env", "{}"))
                .contains("HTTP_PROXY", "a.example")
                .doesNotContain("HTTPS_PROXY", "hush");
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void answersThatAreFramedByContentLengthAreRead() {
        String script = """
  id=0
  for result in '{"protocolVersion":"2025-11-25","capabilities":{"tools":{}}}' '' '{"tools":[{"name":"t"}]}'; do
    read -r line
    [ -z "$result" ] && continue
    id=$((id + 1))
    body='{"jsonrpc":"2.0","id":'$id',"result":'$result'}'
    printf 'Content-Length: %s\\r\\n\\r\\n%s' $(printf %s "$body" | wc -c) "$body"
  done
  read -r line""";
        try (TestBridge framed = TestBridge.serve(json(
                "{'mcpServers':{'s':{'command':'sh','args':['-c',$],'protocolVersion':'2025-11-25','startTimeout':'10s'}}}",
                script))) {
            assertThat(framed.toolNames()).containsExactly("s__t");
        }
    }
}
