package dev.toolbridge.internal.adapters.mcp.server;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.client.FakeServer;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge.Reply;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge.Session;
import dev.toolbridge.internal.core.call.TestLoop;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class HostSessionTest {
    private static final String CALL = "{'name':'t'}";
    private static final String DONE = "{'content':[{'type':'text','text':'done'}]}";

    private final InMemoryBridge bridge = new InMemoryBridge();
    private final TestLoop loop = bridge.loop;
    private final FakeServer server = bridge.mount(FakeServer.handshakeEra(loop, "{'tools':{'listChanged':true}}"));
    private final Session session = bridge.openSession();

    @Test
    void aCancelledCallGetsNoAnswerEvenIfItsServerSendsOne() {
        Reply reply = session.request("tools/call", CALL);
        session.cancelLatest();
        server.lastCall().answer(DONE);

        assertThat(reply.answer()).isNull();
        assertThat(server.received("notifications/cancelled")).hasSize(1);
        assertThat(session.host.isBusy()).isFalse();
    }

    @Test
    void theTimeThatAPersonTakesDoesNotCountAgainstTheCall() {
        Reply reply = session.request("tools/call", CALL);
        loop.advance(Duration.ofMinutes(9));
        InMemoryBridge.ask(server);
        loop.advance(Duration.ofMinutes(9));
        session.answer(reply.messages().get(0), "{'action':'accept'}");
        loop.advance(Duration.ofSeconds(59));
        assertThat(server.received("").get(0).get("result")).isEqualTo(json("{'action':'accept'}"));
        assertThat(reply.hasEnded()).isFalse();

        loop.advance(Duration.ofSeconds(1));
        assertThat(reply.result().toString()).contains("timed out after 10m");
    }

    @Test
    void aQuestionThatNobodyAnswersIsWithdrawn() {
        Reply reply = session.request("tools/call", CALL);
        InMemoryBridge.ask(server);
        loop.advance(Duration.ofMinutes(10));

        assertThat(reply.result().toString()).contains("had no answer to its question");
        assertThat(reply.messages().toString() + session.unsolicited.messages()).contains("notifications/cancelled");
    }

    @Test
    void aQuestionIsRefusedWhileAnotherCallersCancelledCallMayBeItsCause() {
        Session other = bridge.openSession();
        other.request("tools/call", CALL);
        other.cancelLatest();
        Reply reply = session.request("tools/call", CALL);
        InMemoryBridge.ask(server);
        assertThat(server.received("").toString()).contains("cannot tell which caller");

        loop.advance(Duration.ofSeconds(31));
        InMemoryBridge.ask(server);
        assertThat(reply.messages()).hasSize(1);
    }

    @Test
    void aClosedSessionCancelsItsCallsAndHearsOfNoMoreChanges() {
        Reply reply = session.request("tools/call", CALL);
        session.host.close();
        server.answers("tools/list", "{'tools':[]}")
                .connection()
                .push(new RpcMessage.Notification("notifications/tools/list_changed", json("{}")));

        assertThat(reply.answer()).isNull();
        assertThat(bridge.callsInFlight()).isZero();
        assertThat(server.received("tools/list")).hasSize(2);
        assertThat(session.unsolicited.messages()).isEmpty();
    }
}
