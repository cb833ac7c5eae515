package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** MCP servers that are child processes, at their worst. */
@Order(2)
class ChildProcessesTest {
    private static JsonNode state(TestBridge bridge, String source) {
        return Jsons.parse(bridge.call(source + "__state", "{}"));
    }

    private static CompletableFuture<Web.Answer> hold(TestBridge bridge) {
        var answer = Web.sendAsync(
                Web.request("POST", bridge.url("/v1/tool-calls"), TestBridge.toolCall("a", "s__hold", "{}")));
        soon().until(() -> state(bridge, "s").path("held").intValue() == 1);
        return answer;
    }

    /** A shell that passes no signal on, around a server that outlives both its input and SIGTERM. */
    private static ObjectNode wrappedStubbornServer() {
        List<String> arguments = Stream.concat(
                        Stream.of("-c", "exec 3<&0; \"$@\" <&3 & wait", "wrapper"),
                        ScriptedServer.jvmCommand("stubborn").stream())
                .toList();
        return json("{'command':'sh','args':$}", arguments);
    }

    @Test
    void deadAndSilentSourcesDoNotHarmTheOthers() {
        try (TestBridge bridge = TestBridge.launch(
                json(
                        "{'mcpServers':{'missing':{'command':'no-such-program'},'exits':{'command':'false'},'mute':$,'s':$}}",
                        ScriptedServer.config("mute").put("startTimeout", "10m"),
                        ScriptedServer.config()),
                Map.of())) {
            assertThat(bridge.call("s__echo", "{}")).contains("tools/call");
            assertThat(bridge.get("/ready").status()).isEqualTo(503);
            JsonNode sources = bridge.get("/health").json().path("sources");
            assertThat(sources.at("/missing/error").asString()).contains("no-such-program", "not found");
            assertThat(sources.at("/exits/error").asString()).contains("status 1");
            assertThat(sources.at("/mute/state").asString()).isEqualTo("connecting");
        }
    }

    @Test
    void anOldServerThatIgnoresTheProbeOrDiesOfItStillWorksAndAPinSkipsIt() {
        try (TestBridge bridge = TestBridge.serve(json(
                "{'mcpServers':{'ignores':$,'dies':$,'pinned':$,'wrong':$}}",
                ScriptedServer.config("ignores-probe"),
                ScriptedServer.config("dies-of-probe"),
                ScriptedServer.config("dies-of-probe").put("protocolVersion", "2025-03-26"),
                ScriptedServer.config().put("protocolVersion", "2026-07-28")))) {
            assertThat(Stream.of("ignores", "dies", "pinned")
                            .map(source -> state(bridge, source)
                                    .at("/hello/protocolVersion")
                                    .asString()))
                    .containsExactly("2025-11-25", "2025-11-25", "2025-03-26");
            assertThat(bridge.get("/health").json().at("/sources/wrong/error").asString())
                    .contains("does not speak 2026-07-28");
        }
    }

    @Test
    void aCrashFailsItsCallsAtOnceAndTheChildIsRestarted() {
        try (TestBridge bridge = TestBridge.serve(
                json("{'mcpServers':{'s':$},'tools':{'*':{'timeout':'10m'}}}", ScriptedServer.config()))) {
            long first = state(bridge, "s").path("pid").longValue();
            var inFlight = hold(bridge);

            assertThat(bridge.call("s__crash", "{}")).isEqualTo("Error: Server s: it exited with status 3");
            assertThat(inFlight.join().body()).contains("exited with status 3");
            assertThat(state(bridge, "s").path("pid").longValue()).isNotEqualTo(first);
        }
    }

    @Test
    void aSubscriptionOutlivesARestartAndANewConfig() throws IOException {
        Path config = Checkout.configFile(json("{'mcpServers':{'s':$}}", ScriptedServer.config()));
        try (TestBridge bridge = TestBridge.launch(Map.of(), "serve", "--port", "0", "--config", config.toString());
                Host host =
                        Host.connect(bridge.url(""), Host.Transport.WEBSOCKET).initialized()) {
            host.request("resources/subscribe", json("{'uri':'note://common'}"));
            bridge.call("s__crash", "{}");
            bridge.call("s__touch", "{}");
            assertThat(host.take("notifications/resources/updated").toString()).contains("note://common");

            Files.writeString(
                    config,
                    json("{'mcpServers':{'s':$}}", ScriptedServer.config().set("env", json("{'LABEL':'second'}")))
                            .toString());
            soon().until(() -> bridge.call("s__env", "{}").contains("second"));
            bridge.call("s__touch", "{}");
            assertThat(host.take("notifications/resources/updated").toString()).contains("note://common");
        }
    }

    @Test
    void aHostOnStdioCanHaveToolSearch() throws IOException {
        String config = Checkout.configFile(json("{'mcpServers':{'s':$}}", ScriptedServer.config()))
                .toString();
        try (Host host = Host.OverStdio.inProcess("serve", "--stdio", "--tool-search", "--config", config)
                .initialized()) {
            assertThat(host.request("tools/list", json("{}"))
                            .at("/result/tools")
                            .valueStream()
                            .map(tool -> tool.path("name").asString()))
                    .containsExactly("search_tools", "call_tool");
            assertThat(Host.text(host.call("call_tool", json("{'name':'s__big','arguments':{'size':3}}"))))
                    .isEqualTo("xxx");
        }
    }

    @Test
    void anAnswerPastTheLimitFailsOnlyItsOwnCall() {
        try (TestBridge bridge = TestBridge.serve(
                json("{'mcpServers':{'s':$},'limits':{'maxBodyBytes':100000}}", ScriptedServer.config()))) {
            assertThat(bridge.call("s__big", "{\"size\":5000000}"))
                    .startsWith("Error:")
                    .contains("limits.maxBodyBytes");
            assertThat(bridge.call("s__big", "{\"size\":3}")).isEqualTo("xxx");
        }
    }

    @Test
    void aChildGetsItsOwnVariablesButNotTheBridgesSecrets() {
        ObjectNode server = ScriptedServer.config().set("env", json("{'GIVEN':'${WANTED}-${UNSET:-fallback}'}"));
        try (TestBridge bridge = TestBridge.launch(
                json("{'mcpServers':{'s':$}}", server), Map.of("API_SECRET", "hush", "WANTED", "yes"))) {
            JsonNode environment = Jsons.parse(bridge.call("s__env", "{}"));
            assertThat(environment.path("GIVEN").asString()).isEqualTo("yes-fallback");
            assertThat(environment.propertyNames()).contains("PATH").doesNotContain("API_SECRET", "WANTED");
        }
    }

    @Test
    void sigtermLetsACallFinish() {
        BlockingQueue<StubServer.Request> waiting = new LinkedBlockingQueue<>();
        try (StubServer slow = new StubServer().on("/", waiting::add);
                TestBridge bridge = TestBridge.fork(json(
                                "{'functions':[{'name':'slow','http':{'url':$}}],'server':{'drainTimeout':'1m'}}",
                                slow.url("/")))
                        .awaitReady()) {
            var answer = Web.sendAsync(
                    Web.request("POST", bridge.url("/v1/tool-calls"), TestBridge.toolCall("a", "slow", "{}")));
            StubServer.Request request = Waiting.next(waiting);
            bridge.terminate();
            soon().until(() -> bridge.log().contains("Waiting up to"));

            request.reply(200, "{\"late\":true}");

            assertThat(answer.join().body()).contains("late");
        }
    }

    @Test
    void shutdownAnswersWhatCannotFinishAndLeavesNoGrandchild() {
        CompletableFuture<Web.Answer> stuck;
        ProcessHandle grandchild;
        try (TestBridge bridge = TestBridge.serve(
                json("{'mcpServers':{'s':$},'server':{'drainTimeout':'100ms'}}", wrappedStubbornServer()))) {
            grandchild =
                    ProcessHandle.of(state(bridge, "s").path("pid").longValue()).orElseThrow();
            stuck = hold(bridge);
        }
        assertThat(TestBridge.isRunning(grandchild)).isFalse();
        assertThat(stuck.join().body()).contains("Error:");
    }

    @Test
    void theOrphanOfAKilledWrapperIsEndedToo() {
        try (TestBridge bridge = TestBridge.serve(json("{'mcpServers':{'s':$}}", wrappedStubbornServer()))) {
            ProcessHandle orphan =
                    ProcessHandle.of(state(bridge, "s").path("pid").longValue()).orElseThrow();
            orphan.parent().orElseThrow().destroyForcibly();
            soon().until(() -> !TestBridge.isRunning(orphan));
        }
    }
}
