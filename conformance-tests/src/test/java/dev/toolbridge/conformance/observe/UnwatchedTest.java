package dev.toolbridge.conformance.observe;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Metrics;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

/** What a bridge does when little of it is watched, or the watcher is broken. */
class UnwatchedTest {
    private final StubServer service = new StubServer()
            .on("/fine", request -> request.reply(200, "{}"))
            .on("/v1/traces", request -> request.reply(400, "{}"));
    private final ObjectNode config = json(
            "{'functions':[{'type':'function','http':{'url':$},'function':{'name':'fine'}}]}", service.url("/fine"));

    @AfterEach
    void stop() {
        service.close();
    }

    @Test
    void noLibraryIsLoadedBeforeItIsWantedAndNoArgumentsAreAuditedUnasked() throws IOException {
        Path classes = Checkout.scratch().resolve("classes");
        String file = Checkout.configFile(config.put("audit", true)).toString();
        try (TestBridge bridge = TestBridge.fork(
                Map.of("OTEL_TRACES_EXPORTER", "none"),
                List.of("-Xlog:class+load:file=" + classes),
                "serve",
                "--port",
                "0",
                "--config",
                file)) {
            bridge.awaitReady().call("fine", "{\"card\":\"private\"}");
            Waiting.soon().until(() -> bridge.log().contains("\"event\":\"tool_call\",\"caller\":\"anonymous\""));
            assertThat(bridge.log()).doesNotContain("private");
            assertThat(libraries(classes)).isEmpty();

            assertThat(Metrics.of(bridge).sum("toolbridge_tool_calls_total", "key=anonymous"))
                    .isEqualTo(1);
            assertThat(libraries(classes)).containsExactlyInAnyOrder("micrometer", "prometheus");
        }
    }

    @Test
    void theGaugesShowThatHostsLeaveNothingBehind() {
        config.set("sessions", json("{'reconnectWindow':'100ms'}"));
        try (TestBridge bridge = TestBridge.serve(config)) {
            try (Host socket =
                    Host.connect(bridge.url(""), Host.Transport.WEBSOCKET).initialized()) {
                socket.call("fine", json("{}"));
                Metrics during = Metrics.of(bridge);
                assertThat(during.sum("toolbridge_open_sessions")).isEqualTo(1);
                assertThat(during.sum("toolbridge_open_connections")).isGreaterThan(1);
            }
            Waiting.soon().untilAsserted(() -> {
                Metrics after = Metrics.of(bridge);
                assertThat(after.sum("toolbridge_open_sessions")).isZero();
                assertThat(after.sum("toolbridge_open_connections")).isEqualTo(1);
            });
        }
    }

    private static List<String> libraries(Path classes) throws IOException {
        return Pattern.compile(" io\\.(micrometer|prometheus|opentelemetry)\\.")
                .matcher(Files.readString(classes))
                .results()
                .map(found -> found.group(1))
                .distinct()
                .toList();
    }

    @Test
    void aCollectorThatRefusesCostsOnlyAWarning() {
        config.set("tracing", json("{'endpoint':$,'headers':{'x-team':'shop'}}", service.url("")));
        try (TestBridge bridge = TestBridge.serve(config)) {
            assertThat(bridge.call("fine", "{}")).isEqualTo("{}");
            Waiting.soon().until(() -> bridge.log().contains("WARN Tracing: "));
            assertThat(service.last().header("x-team")).isEqualTo("shop");
            assertThat(bridge.call("fine", "{}")).isEqualTo("{}");
        }
    }
}
