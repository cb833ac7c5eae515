package dev.toolbridge.conformance.production;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Events;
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
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** A config that changes under a running bridge. */
@Order(2)
class ReloadTest {
    private final ObjectNode config =
            json("{'mcpServers':{'kept':$,'old':$}}", ScriptedServer.config(), ScriptedServer.config());
    private final Path file = Checkout.configFile(config);

    @AutoClose
    private final TestBridge bridge = TestBridge.launch(Map.of(), "serve", "--port", "0", "--config", file.toString())
            .awaitReady();

    private void save(Object content, String awaitedLine) throws IOException {
        int before = bridge.log().length();
        Files.writeString(file, content.toString());
        Waiting.soon().until(() -> bridge.log().indexOf(awaitedLine, before) >= 0);
    }

    private long pid(String source) {
        return Jsons.parse(bridge.call(source + "__state", "{}")).get("pid").longValue();
    }

    /** Changes the source's entry, calls it until its successor answers, and returns the child that it had. */
    private ProcessHandle replaceOld() throws IOException {
        ProcessHandle before = ProcessHandle.of(pid("old")).orElseThrow();
        config.withObject("/mcpServers/old").set("env", json("{'LABEL':'changed'}"));
        Files.writeString(file, config.toString());
        bridge.hangUp();
        Waiting.soon().until(() -> pid("old") != before.pid());
        return before;
    }

    @Test
    void sourcesComeAndGoWithoutDroppingACallOrRestartingTheOthers() throws IOException {
        long kept = pid("kept");
        ProcessHandle old = ProcessHandle.of(pid("old")).orElseThrow();
        try (Host host = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET).initialized()) {
            int onKept = host.startCall("kept__hold", json("{}"));
            int onOld = host.startCall(
                    "old__ask",
                    json(
                            "{'method':'elicitation/create','params':{'message':'Sure?','requestedSchema':{'type':'object','properties':{}}}}"));
            JsonNode question = host.take("elicitation/create");

            config.withObject("/mcpServers")
                    .set("fresh", ScriptedServer.config())
                    .remove("old");
            save(config, "Reloaded");
            host.take("notifications/tools/list_changed");
            Waiting.soon().until(() -> bridge.toolNames().contains("fresh__echo"));
            assertThat(bridge.toolNames()).doesNotContain("old__echo");
            assertThat(pid("kept")).isEqualTo(kept);

            host.send(json("{'jsonrpc':'2.0','id':$,'result':{'action':'decline'}}", question.get("id")));
            assertThat(Host.text(host.answerTo(onOld))).contains("decline");
            bridge.call("kept__release", "{}");
            assertThat(Host.text(host.answerTo(onKept))).startsWith("released");
            Waiting.soon().until(() -> !TestBridge.isRunning(old));
        }
    }

    @Test
    void aChangedSourceIsReplacedWhileEveryCallSucceeds() throws IOException {
        replaceOld();
        assertThat(bridge.call("old__env", "{}")).contains("changed");
    }

    @Test
    void anOpenCircuitOutlastsAReloadThatLeavesItsSourceAlone() throws IOException {
        config.set("breakers", json("{'*':{'failures':1,'openFor':'1h'}}"));
        save(config, "Reloaded");
        bridge.call("kept__crash", "{}");
        bridge.call("old__crash", "{}");

        config.withObject("/mcpServers/old").set("env", json("{'LABEL':'fixed'}"));
        save(config, "Reloaded");

        Waiting.soon().until(() -> bridge.call("old__env", "{}").contains("fixed"));
        assertThat(bridge.call("kept__env", "{}")).contains("circuit breaker is open");
    }

    @Test
    void aBatchGoesOnWithTheSourcesThatItBeganWith() throws IOException {
        List<ObjectNode> calls =
                List.of(TestBridge.toolCall("a", "kept__hold", "{}"), TestBridge.toolCall("b", "old__echo", "{}"));
        CompletableFuture<Web.Answer> batch =
                Web.sendAsync(Web.request("POST", bridge.url("/v1/tool-calls?mode=sequential"), calls));
        Waiting.soon().until(() -> bridge.callsInFlight() == 1);

        ProcessHandle replaced = replaceOld();
        bridge.call("kept__release", "{}");

        assertThat(batch.join().json().at("/messages/1/content").asString())
                .contains("params")
                .doesNotContain("Error:");
        Waiting.soon().until(() -> !TestBridge.isRunning(replaced));
    }

    @Test
    void aConversationGoesOnWithTheSourcesThatItBeganWith() throws IOException {
        BlockingQueue<StubServer.Request> asked = new LinkedBlockingQueue<>();
        try (StubServer model = new StubServer().on("/v1/chat/completions", asked::add)) {
            save(config.set("providers", json("{'p':{'type':'openai','baseUrl':$}}", model.url("/v1"))), "Reloaded");
            CompletableFuture<Web.Answer> chat = Web.sendAsync(Web.request(
                    "POST",
                    bridge.url("/v1/chat/completions"),
                    json("{'model':'m','messages':[{'role':'user','content':'Hi'}]}")));
            StubServer.Request first = Waiting.next(asked);

            ProcessHandle replaced = replaceOld();
            String reply = "{'choices':[{'message':{'role':'assistant','content':'Hi','tool_calls':$}}]}";
            first.reply(200, json(reply, List.of(TestBridge.toolCall("a", "old__echo", "{}"))));
            StubServer.Request second = Waiting.next(asked);
            second.reply(200, json(reply, List.of()));

            assertThat(second.json().at("/messages/2/content").asString())
                    .contains("params")
                    .doesNotContain("Error:");
            assertThat(chat.join().status()).isEqualTo(200);
            Waiting.soon().until(() -> !TestBridge.isRunning(replaced));
        }
    }

    @Test
    void aBrokenFileKeepsTheOldConfigAndSaysWhy() throws IOException {
        save("{\"mcpServers\": {", "Keeping the old config");
        save(config.deepCopy().set("tools", json("{'*':{'timeout':'soon'}}")), "timeout");
        assertThat(bridge.toolNames()).contains("old__echo");

        save(config.set("tools", json("{'*__hold':{'timeout':'50ms'}}")), "Reloaded");
        assertThat(bridge.call("kept__hold", "{}")).contains("timed out after 50ms");
    }

    @Test
    void aWithdrawnKeyLosesItsOpenSessionsAndTheOthersKeepTheirs() throws IOException {
        save(config.set("keys", json("{'x':{'key':'x'},'y':{'key':'y'}}")), "Reloaded");
        assertThat(bridge.get("/v1/tools").status()).isEqualTo(401);
        try (Host stays = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, "x-api-key", "x")
                        .initialized();
                Events goes = new Events(
                        Web.request("GET", bridge.url("/sse"), null, "x-api-key", "y"), (type, data) -> {})) {
            assertThat(goes.status()).isEqualTo(200);
            save(config.set("keys", json("{'x':{'key':'x'}}")), "Reloaded");

            Waiting.soon().until(goes::hasEnded);
            assertThat(bridge.get("/v1/tools", "x-api-key", "y").status()).isEqualTo(401);
            assertThat(stays.call("kept__echo", json("{}")).has("content")).isTrue();
        }
    }

    @Test
    void aKeysNewLimitsHoldOnItsOpenSessionsWithoutEndingThem() throws IOException {
        save(config.set("keys", json("{'x':{'key':'x'}}")), "Reloaded");
        try (Host host = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, "x-api-key", "x")
                .initialized()) {
            save(config.set("keys", json("{'x':{'key':'x','requestsPerMinute':1}}")), "Reloaded");

            assertThat(host.call("kept__echo", json("{}")).has("content")).isTrue();
            assertThat(host.answerTo(host.startCall("kept__echo", json("{}"))).toString())
                    .contains("1 requests a minute");
        }
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void sighupReloadsAtOnce() {
        try (TestBridge process = TestBridge.fork(config).awaitReady()) {
            process.hangUp();

            Waiting.soon().until(() -> process.log().contains("Reloaded"));
            assertThat(process.toolNames()).contains("old__echo");
        }
    }
}
