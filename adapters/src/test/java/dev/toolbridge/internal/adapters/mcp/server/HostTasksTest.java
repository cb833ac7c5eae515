package dev.toolbridge.internal.adapters.mcp.server;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.client.FakeServer;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge.Reply;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge.Session;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.TestPrincipals;
import dev.toolbridge.internal.core.call.TestLoop;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Tasks for hosts of both eras, in front of a server that has none. */
class HostTasksTest {
    private static final String TAKES_TASKS = "{'elicitation':{},'extensions':{'io.modelcontextprotocol/tasks':{}}}";
    private static final String AS_TASK = "{'name':'t','task':{'ttl':120000}}";
    private static final String CALL = "{'name':'t'}";
    private static final String DONE = "{'content':[{'type':'text','text':'done'}]}";

    private final InMemoryBridge bridge = new InMemoryBridge();
    private final TestLoop loop = bridge.loop;
    private final FakeServer server = bridge.mount(FakeServer.handshakeEra(loop, "{'tools':{}}"));

    private Reply stateless(String method, String params) {
        return bridge.stateless(method, params, TAKES_TASKS);
    }

    /** Returns the params that name the task. */
    private String slowCall() {
        Reply reply = stateless("tools/call", CALL);
        loop.advance(Duration.ofMillis(500));
        assertThat(reply.result().path("resultType").asString()).isEqualTo("task");
        return "{'taskId':" + reply.result().get("taskId") + "}";
    }

    private static String start(Session session) {
        return "{'taskId':" + session.request("tools/call", AS_TASK).result().at("/task/taskId") + "}";
    }

    private static String status(Reply reply) {
        return reply.result().path("status").asString();
    }

    @Test
    void aQuickCallOrAHostWithoutTheExtensionGetsAPlainResult() {
        Reply quick = stateless("tools/call", CALL);
        loop.advance(Duration.ofMillis(499));
        server.lastCall().answer(DONE);
        Reply slow = bridge.stateless("tools/call", CALL, "{}");
        loop.advance(Duration.ofMinutes(1));
        server.lastCall().answer(DONE);

        assertThat(List.of(quick, slow)).allMatch(reply -> reply.result().has("content"));
        assertThat(bridge.stateless("tasks/get", "{'taskId':'x'}", "{}")
                        .answer()
                        .at("/error/code")
                        .intValue())
                .isEqualTo(RpcError.MISSING_CAPABILITY);
    }

    @Test
    void aSlowCallAsksAndEndsThroughItsTaskWhichIsKeptForAnHour() {
        String task = slowCall();
        InMemoryBridge.ask(server);
        loop.advance(Duration.ofMinutes(5));
        assertThat(stateless("tasks/get", task)
                        .result()
                        .at("/inputRequests/elicitation-1/params/message")
                        .asString())
                .isEqualTo("[s] Sure?");

        stateless("tasks/update", task.replace("}", ",'inputResponses':{'elicitation-1':{'action':'accept'}}}"))
                .result();
        assertThat(status(stateless("tasks/get", task))).isEqualTo("working");
        assertThat(server.received("")).hasSize(1);
        server.lastCall().answer(DONE);

        loop.advance(Duration.ofMinutes(54));
        assertThat(stateless("tasks/get", task)
                        .result()
                        .at("/result/content/0/text")
                        .asString())
                .isEqualTo("done");
        assertThat(loop.pendingTimers()).isZero();
        loop.advance(Duration.ofMinutes(1));
        assertThat(stateless("tasks/get", task).error()).contains("expired");
    }

    @Test
    void aCancelledTaskStaysCancelledAndStopsItsCall() {
        String task = slowCall();
        stateless("tasks/cancel", task).result();
        server.lastCall().answer(DONE);

        assertThat(server.received("notifications/cancelled")).hasSize(1);
        assertThat(status(stateless("tasks/get", task))).isEqualTo("cancelled");
    }

    @Test
    void aTaskIsItsKeysAloneAndEndsWithIt() {
        String task = slowCall();
        assertThat(bridge.stateless(TestPrincipals.key("other", 2), "tasks/cancel", task, TAKES_TASKS)
                        .error())
                .contains("unknown");
        assertThat(bridge.callsInFlight()).isOne();

        bridge.server.closeRevoked(Principal.ANONYMOUS::equals);
        assertThat(bridge.callsInFlight()).isZero();
    }

    @Test
    void aSessionsTaskAsksOnTheStreamOfItsResult() {
        Session session = bridge.openSession();
        assertThat(session.request("tools/list", "{}")
                        .result()
                        .at("/tools/0/execution/taskSupport")
                        .asString())
                .isEqualTo("optional");
        String task = start(session);
        InMemoryBridge.ask(server);
        loop.runPending();
        assertThat(status(session.request("tasks/get", task))).isEqualTo("input_required");

        Reply result = session.request("tasks/result", task);
        JsonNode question = result.messages().get(0);
        assertThat(question.at("/params/_meta").get(Meta.RELATED_TASK)).isEqualTo(json(task));
        session.answer(question, "{'action':'accept'}");
        assertThat(status(session.request("tasks/get", task))).isEqualTo("working");
        server.lastCall().answer(DONE);

        assertThat(result.result()).isEqualTo(Meta.with(json(DONE), Meta.RELATED_TASK, json(task)));
        assertThat(session.request("tasks/get", task).result().path("ttl").intValue())
                .isEqualTo(120_000);
        assertThat(session.request("tasks/cancel", task).error()).contains("has ended");
    }

    @Test
    void aSessionsTaskFailsWithItsCallAndGivesTheSameError() {
        Session session = bridge.openSession();
        String refused = start(session);
        server.lastCall().refuse(7, "{}");
        String reported = start(session);
        server.lastCall().answer("{'content':[],'isError':true}");
        loop.runPending();

        assertThat(List.of(refused, reported))
                .allMatch(task -> status(session.request("tasks/get", task)).equals("failed"));
        assertThat(session.request("tasks/result", refused)
                        .answer()
                        .at("/error/code")
                        .intValue())
                .isEqualTo(7);
        assertThat(session.request("tasks/result", reported).result().has("isError"))
                .isTrue();
        assertThat(session.request("tools/call", "{'name':'absent','task':{}}").error())
                .contains("Unknown tool");
    }

    @Test
    void aSessionsTaskIsCancelledByItsOwnMethodOrWithTheSessionButNotByItsRequestsId() {
        Session session = bridge.openSession();
        String first = start(session);
        start(session);
        session.cancelLatest();
        assertThat(bridge.callsInFlight()).isEqualTo(2);

        assertThat(status(session.request("tasks/cancel", first))).isEqualTo("cancelled");
        assertThat(bridge.callsInFlight()).isOne();
        session.host.close();
        assertThat(bridge.callsInFlight()).isZero();
    }

    @Test
    void aTaskThatOutrunsItsTimeToLiveStillGivesItsResult() {
        Session session = bridge.openSession();
        String task = start(session);
        loop.advance(Duration.ofMinutes(5));
        server.lastCall().answer(DONE);
        loop.advance(Duration.ofMinutes(1));

        assertThat(session.request("tasks/result", task).result().has("content"))
                .isTrue();
    }
}
