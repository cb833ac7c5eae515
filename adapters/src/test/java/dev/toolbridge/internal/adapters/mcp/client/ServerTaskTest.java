package dev.toolbridge.internal.adapters.mcp.client;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge.Reply;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge.Session;
import dev.toolbridge.internal.core.call.TestLoop;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A task that a server runs, through failed polls and early cancellations. */
class ServerTaskTest {
    private static final String CALL = "{'name':'t'}";
    private static final String DONE = "{'content':[{'type':'text','text':'done'}]}";

    private final InMemoryBridge bridge = new InMemoryBridge();
    private final TestLoop loop = bridge.loop;

    private FakeServer statelessTasks() {
        return bridge.mount(FakeServer.stateless(loop, "{'tools':{}}").answers("tasks/cancel", "{}"));
    }

    private FakeServer sessionTasks() {
        return bridge.mount(FakeServer.handshakeEra(loop, "{'tools':{},'tasks':{'requests':{'tools':{'call':{}}}}}")
                .answers("tools/list", "{'tools':[{'name':'t','execution':{'taskSupport':'required'}}]}")
                .answers("tasks/cancel", "{}"));
    }

    private static void demandTask(FakeServer server) {
        server.lastCall()
                .refuse(
                        RpcError.MISSING_CAPABILITY,
                        "{'requiredCapabilities':{'extensions':{'io.modelcontextprotocol/tasks':{}}}}");
    }

    private Reply startPolling(FakeServer server) {
        Reply reply = bridge.openSession().request("tools/call", CALL);
        demandTask(server);
        server.lastCall().answer("{'resultType':'task','taskId':'t1','status':'working'}");
        return reply;
    }

    @Test
    void pollingOutlastsAFailedRequestAndARestart() {
        FakeServer server = statelessTasks().on("tasks/get", FakeServer.Received::lose);
        Reply reply = startPolling(server);
        loop.advance(Duration.ofSeconds(2));
        server.down = true;
        server.connection().drop("it exited");
        loop.advance(Duration.ofSeconds(10));
        assertThat(reply.hasEnded()).isFalse();

        server.answers("tasks/get", "{'status':'completed','result':" + DONE + "}").down = false;
        loop.advance(Duration.ofSeconds(30));

        assertThat(reply.result()).isEqualTo(json(DONE));
        assertThat(server.received("tasks/cancel")).isEmpty();
    }

    @Test
    void aServerThatKeepsFailingEndsTheCallWithItsReason() {
        FakeServer server = statelessTasks().on("tasks/get", FakeServer.Received::lose);
        Reply reply = startPolling(server);
        loop.advance(Duration.ofMinutes(2));

        assertThat(reply.result().toString()).contains("HTTP 503");
        assertThat(server.received("tasks/get")).hasSize(11);
        assertThat(server.received("tasks/cancel")).hasSize(1);
    }

    @Test
    void aTaskThatItsServerNoLongerKnowsIsNotPolledAgain() {
        FakeServer server = statelessTasks().on("tasks/get", poll -> poll.refuse(RpcError.INVALID_PARAMS, "{}"));
        Reply reply = startPolling(server);
        loop.advance(Duration.ofMinutes(2));

        assertThat(reply.error()).isEqualTo("Refused");
        assertThat(server.received("tasks/get")).hasSize(1);
    }

    @Test
    void theResultOfASessionsTaskIsAskedForAgain() {
        FakeServer server = sessionTasks().on("tasks/result", FakeServer.Received::lose);
        Reply reply = bridge.openSession().request("tools/call", CALL);
        server.lastCall().answer("{'task':{'taskId':'t1'}}");
        assertThat(reply.hasEnded()).isFalse();

        server.answers("tasks/result", DONE);
        loop.advance(Duration.ofSeconds(1));
        assertThat(reply.result()).isEqualTo(json(DONE));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aTaskThatIsCancelledWhileItIsCreatedIsCancelledOnceItHasAnId(boolean stateless) {
        FakeServer server = stateless ? statelessTasks() : sessionTasks();
        Session session = bridge.openSession();
        Reply reply = session.request("tools/call", CALL);
        if (stateless) {
            demandTask(server);
            loop.runPending();
        }
        session.cancelLatest();
        assertThat(reply.answer()).isNull();

        loop.advance(Duration.ofSeconds(9));
        server.lastCall().answer(stateless ? "{'resultType':'task','taskId':'t1'}" : "{'task':{'taskId':'t1'}}");
        loop.advance(Duration.ofMinutes(1));

        assertThat(server.received("tasks/cancel"))
                .map(cancel -> cancel.at("/params/taskId").asString())
                .containsExactly("t1");
        assertThat(server.received("notifications/cancelled")).isEmpty();
    }

    @Test
    void aRequestWhoseTaskNeverComesIsAbandoned() {
        FakeServer server = sessionTasks();
        Session session = bridge.openSession();
        session.request("tools/call", CALL);
        session.cancelLatest();
        loop.advance(Duration.ofSeconds(10));

        assertThat(server.received("notifications/cancelled")).hasSize(1);
    }
}
