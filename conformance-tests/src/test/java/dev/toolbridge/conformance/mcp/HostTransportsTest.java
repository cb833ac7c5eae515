package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** One suite for every transport that hosts come in by, in front of one shared stdio server. */
class HostTransportsTest {
    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json("{'mcpServers':{'s':$}}", ScriptedServer.config()));

    private static JsonNode state() {
        return Jsons.parse(bridge.call("s__state", "{}"));
    }

    private static void awaitHeld(int calls) {
        soon().until(() -> state().path("held").intValue() == calls);
    }

    @AfterEach
    void nothingIsLeftInFlight() {
        soon().until(() -> bridge.callsInFlight() == 0);
    }

    abstract static class Suite {
        abstract Host connect() throws IOException;

        /** For tests of what a process does with its streams: their charset, their size and their end. */
        Host connectToProcess() throws IOException {
            return connect();
        }

        @ParameterizedTest
        @CsvSource({
            "2024-11-05, 2024-11-05",
            "2025-03-26, 2025-03-26",
            "2025-06-18, 2025-06-18",
            "2025-11-25, 2025-11-25",
            "2031-01-01, 2025-11-25"
        })
        void eachRevisionIsNegotiated(String asked, String agreed) throws IOException {
            try (Host host = connect()) {
                assertThat(host.initialize(asked, json("{}"))
                                .path("protocolVersion")
                                .asString())
                        .isEqualTo(agreed);
                assertThat(pluck(host.request("tools/list", json("{}")).at("/result/tools"), "name"))
                        .contains("s__echo");
            }
        }

        @Test
        void argumentsAndUnknownMetadataCrossUnchanged() throws IOException {
            try (Host host = connectToProcess().initialized()) {
                String arguments = "{\"id\":8123456789012345679,\"price\":1.10,\"text\":\"世界 🦀\"}";
                host.send(
                        "{\"jsonrpc\":\"2.0\",\"id\":90071992547409931,\"method\":\"tools/call\",\"params\":{\"name\":\"s__echo\",\"arguments\":"
                                + arguments + ",\"_meta\":{\"x.example/trace\":7}}}");
                assertThat(Host.text(host.answerTo("90071992547409931"))).contains(arguments, "\"x.example/trace\":7");
            }
        }

        @Test
        void progressComesUnderTheHostsOwnTokenAndCancellationReachesTheServer() throws IOException {
            try (Host host = connect().initialized()) {
                int id = host.start("tools/call", json("{'name':'s__progress','_meta':{'progressToken':'mine'}}"));
                assertThat(host.take("notifications/progress").get("params"))
                        .isEqualTo(json("{'progressToken':'mine','progress':1,'total':2}"));
                assertThat(host.take("notifications/progress")
                                .at("/params/progress")
                                .intValue())
                        .isEqualTo(2);

                host.notify("notifications/cancelled", json("{'requestId':$}", id));

                awaitHeld(0);
                host.request("ping", json("{}"));
                assertThat(host.unread()).noneMatch(message -> message.has("id"));
            }
        }

        @Test
        void hostsThatUseTheSameIdEachGetTheirOwnAnswer() throws IOException {
            try (Host first = connect().initialized();
                    Host second = connect().initialized()) {
                first.send(Host.message(1, "tools/call", json("{'name':'s__hold','arguments':{'tag':'first'}}")));
                second.send(Host.message(1, "tools/call", json("{'name':'s__hold','arguments':{'tag':'second'}}")));
                awaitHeld(2);
                second.notify("notifications/cancelled", json("{'requestId':'1'}"));
                bridge.call("s__release", "{}");

                assertThat(Host.text(first.answerTo(1))).isEqualTo("released first");
                assertThat(Host.text(second.answerTo(1))).isEqualTo("released second");
            }
        }

        @Test
        void aHostThatGoesAwayCancelsItsCalls() throws IOException {
            try (Host host = connectToProcess().initialized()) {
                host.startCall("s__hold", json("{}"));
                awaitHeld(1);
            }
            awaitHeld(0);
        }

        @Test
        void aStatelessHostThatGoesAwayCancelsItsCalls() throws IOException {
            try (Host host = connect()) {
                host.start(
                        "tools/call",
                        Host.stateless(json("{'name':'s__progress','_meta':{'progressToken':1}}"), json("{}")));
                host.take("notifications/progress");
            }
            awaitHeld(0);
        }

        @Test
        void aChangedListReachesTheHost() throws IOException {
            try (Host host = connect().initialized()) {
                String name = getClass().getSimpleName();
                host.call("s__grow", json("{'name':$,'inputSchema':{'type':'object'}}", name));
                host.take("notifications/tools/list_changed");
                assertThat(pluck(host.request("tools/list", json("{}")).at("/result/tools"), "name"))
                        .contains("s__" + name);
            }
        }

        @Test
        void badRequestsGetErrorsAndTheSessionGoesOn() throws IOException {
            try (Host host = connect().initialized()) {
                host.send("{\"jsonrpc\": nonsense");
                assertThat(host.take(message -> message.at("/error/code").asInt(0) == -32700)
                                .at("/error/message")
                                .asString())
                        .contains("line 1");
                host.send(json("{'jsonrpc':'2.0','id':5,'method':'ping','params':[]}"));
                assertThat(host.answerTo(5).at("/error/code").intValue()).isEqualTo(-32600);
                assertThat(host.request("no/such", json("{}")).at("/error/code").intValue())
                        .isEqualTo(-32601);
                assertThat(host.request("tools/call", json("{'name':'nobody'}"))
                                .at("/error/code")
                                .intValue())
                        .isEqualTo(-32602);
                JsonNode refusal = json("{'code':-32010,'message':'locked','data':{'shelf':9}}");
                assertThat(host.answerTo(host.startCall("s__refuse", refusal)).get("error"))
                        .isEqualTo(refusal);
            }
        }

        @Test
        void aBatchIsAnsweredAsOneInTheRevisionThatHasThem() throws IOException {
            try (Host host = connect()) {
                host.initialize("2025-03-26", json("{}"));
                host.send(List.of(
                        Host.message(1, "ping", json("{}")),
                        Host.message(2, "tools/call", json("{'name':'s__echo'}"))));
                assertThat(pluck(host.take(JsonNode::isArray), "id")).containsExactlyInAnyOrder("1", "2");
            }
        }

        @Test
        void aTenMegabyteResultArrivesWhole() throws IOException {
            try (Host host = connectToProcess().initialized()) {
                assertThat(Host.text(host.call("s__big", json("{'size':10000000}"))))
                        .hasSize(10_000_000);
            }
        }
    }

    @Nested
    class StreamableHttp extends Suite {
        @Override
        Host connect() {
            return Host.connect(bridge.url(""), Host.Transport.HTTP);
        }
    }

    @Nested
    class Sse extends Suite {
        @Override
        Host connect() {
            return Host.connect(bridge.url(""), Host.Transport.SSE);
        }
    }

    @Nested
    class WebSocket extends Suite {
        @Override
        Host connect() {
            return Host.connect(bridge.url(""), Host.Transport.WEBSOCKET);
        }
    }

    /** A second bridge on stdio, whose source is the first. */
    @Nested
    class Stdio extends Suite {
        @Override
        Host connect() throws IOException {
            return Host.OverStdio.inProcess(arguments());
        }

        @Override
        Host connectToProcess() throws IOException {
            return new Host.OverStdio(Checkout.toolbridge(List.of(), arguments()));
        }

        private String[] arguments() {
            Path config =
                    Checkout.configFile(json("{'mcpServers':{'first':{'url':$,'prefix':''}}}", bridge.url("/mcp")));
            return new String[] {"serve", "--stdio", "--config", config.toString()};
        }
    }
}
