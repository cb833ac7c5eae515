package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.RawHttp;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Hosts that lose their connection, fall silent or stop reading. */
class DroppedConnectionsTest {
    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(
            "{'mcpServers':{'s':$},'sessions':{'keepAlive':'2s','reconnectWindow':'1m'}}", ScriptedServer.config()));

    private static final JsonNode PROGRESS = json("{'name':'s__progress','_meta':{'progressToken':1}}");

    private static int held(TestBridge of) {
        return Jsons.parse(of.call("s__state", "{}")).path("held").intValue();
    }

    @Test
    void aStreamResumesAfterTheLastEventThatArrived() {
        try (Host.OverHttp host = new Host.OverHttp(bridge.url("/mcp"))) {
            int id = host.initialized().start("tools/call", PROGRESS);
            Events first = host.latest();
            host.take("notifications/progress");
            host.take("notifications/progress");
            first.close();
            bridge.call("s__release", "{}");

            Events resumed = host.open("GET", null, "Last-Event-ID", first.ids().get(1));

            assertThat(Host.text(host.answerTo(id))).isEqualTo("finished");
            assertThat(host.take("notifications/progress")
                            .at("/params/progress")
                            .intValue())
                    .isEqualTo(2);
            assertThat(host.unread()).isEmpty();
            soon().until(resumed::hasEnded);
        }
    }

    @Test
    void anotherSessionCannotResumeAStream() {
        try (Host.OverHttp owner = new Host.OverHttp(bridge.url("/mcp"));
                Host.OverHttp other = new Host.OverHttp(bridge.url("/mcp"))) {
            owner.initialized().start("tools/call", PROGRESS);
            owner.take("notifications/progress");
            other.initialized();
            assertThat(other.open(
                                    "GET",
                                    null,
                                    "Last-Event-ID",
                                    owner.latest().ids().get(0))
                            .status())
                    .isEqualTo(410);
        }
    }

    @Test
    void aSlowCallBecomesAResumableStreamWithKeepAlives() {
        try (Host.OverHttp host = new Host.OverHttp(bridge.url("/mcp"))) {
            host.initialized().startCall("s__hold", json("{}"));
            soon().until(() -> host.latest().lines().contains(": keep-alive"));
            assertThat(host.latest().ids()).hasSize(1);
        }
    }

    @Test
    void aWebSocketHostReconnectsForTheAnswersThatItMissed() {
        Host.OverWebSocket first = new Host.OverWebSocket(bridge.url("/ws"));
        String session = first.initialize("2025-11-25", json("{}"))
                .path("_meta")
                .path("dev.toolbridge/sessionId")
                .asString();
        int id = first.start("tools/call", PROGRESS);
        soon().until(() -> first.received() == 3);
        first.drop();
        bridge.call("s__release", "{}");

        try (Host second = new Host.OverWebSocket(bridge.url("/ws?sessionId=" + session + "&received=3"))) {
            assertThat(Host.text(second.answerTo(id))).isEqualTo("finished");
            assertThat(second.unread()).isEmpty();
        }
    }

    @Test
    void idleSessionsAndAbandonedSocketsExpire() {
        try (TestBridge brief = TestBridge.serve(json(
                "{'mcpServers':{'s':$},'sessions':{'idleTimeout':'100ms','reconnectWindow':'100ms'}}",
                ScriptedServer.config()))) {
            String session = brief.post("/mcp", Host.message(1, "initialize", json("{'protocolVersion':'2025-11-25'}")))
                    .header("Mcp-Session-Id");
            // Each look is a use, so they must be further apart than the timeout.
            soon().pollInterval(Duration.ofMillis(400))
                    .until(() -> brief.post("/mcp", Host.message(2, "ping", json("{}")), "Mcp-Session-Id", session)
                                    .status()
                            == 404);

            Host.OverWebSocket socket = new Host.OverWebSocket(brief.url("/ws"));
            socket.initialized().startCall("s__hold", json("{}"));
            soon().until(() -> held(brief) == 1);
            socket.drop();
            soon().until(() -> held(brief) == 0);
        }
    }

    @Test
    void aReaderThatNeverReadsIsDroppedAndStallsNobody() throws IOException {
        try (Socket stream = RawHttp.connect(bridge.url(""))) {
            RawHttp.write(stream, "GET /sse HTTP/1.1\r\nHost: localhost\r\n\r\n");
            RawHttp.readUntil(stream, "data: ");
            String endpoint = RawHttp.readUntil(stream, "\n").strip();

            int status = 202;
            for (int id = 0; id < 200 && status == 202; id++) {
                status = bridge.post(
                                endpoint,
                                Host.message(id, "tools/call", json("{'name':'s__big','arguments':{'size':2000000}}")))
                        .status();
                assertThat(bridge.call("s__big", "{\"size\":2}")).isEqualTo("xx");
            }

            assertThat(status).isEqualTo(404);
            soon().until(() -> bridge.log().contains("bytes unread"));
        }
    }
}
