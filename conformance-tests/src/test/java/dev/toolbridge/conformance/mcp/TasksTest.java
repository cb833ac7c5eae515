package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.StubMcpServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** A tool that its server runs only as a task is an ordinary tool to every caller. */
class TasksTest {
    private static final String DONE = "{'content':[{'type':'text','text':'done'}]}";
    private static final String CREATED = "{'resultType':'task','taskId':'t1','status':'working','pollIntervalMs':1}";
    private static final String TASKS =
            "/_meta/io.modelcontextprotocol~1clientCapabilities/extensions/io.modelcontextprotocol~1tasks";

    @AutoClose
    private static final StubServer HTTP = new StubServer();

    private static final StubMcpServer OLD = new StubMcpServer(
                    HTTP, "old", "{'tools':{},'tasks':{'cancel':{},'requests':{'tools':{'call':{}}}}}")
            .answers("tools/list", "{'tools':[{'name':'t','execution':{'taskSupport':'required'}}]}");
    private static final StubMcpServer MODERN = new StubMcpServer(HTTP, "modern", "{}")
            .answers("server/discover", "{'supportedVersions':['2026-07-28'],'capabilities':{'tools':{}}}");
    private static final AtomicInteger started = new AtomicInteger();

    @AutoClose
    private static TestBridge bridge;

    @AutoClose
    private final Host host =
            Host.connect(bridge.url(""), Host.Transport.WEBSOCKET).initialized();

    private final BlockingQueue<StubMcpServer.Call> cancellations = new LinkedBlockingQueue<>();

    @BeforeAll
    static void start() {
        bridge = TestBridge.serve(
                json("{'mcpServers':{'old':$,'modern':$},'tools':{'*':{'retries':2}}}", OLD.config(), MODERN.config()));
    }

    @BeforeEach
    void refusePlainCalls() {
        started.set(0);
        OLD.on("tasks/cancel", cancellations::add).on("tools/call", call -> {
            if (call.params().has("task")) {
                started.incrementAndGet();
                call.answer(json("{'task':{'taskId':'t1','status':'working'}}"));
            } else {
                call.refuse(-32601);
            }
        });
        MODERN.on("tasks/cancel", cancellations::add).on("tools/call", call -> {
            if (call.params().at(TASKS).isObject()) {
                started.incrementAndGet();
                call.answer(json(CREATED));
            } else {
                call.refuse(
                        json(
                                "{'code':-32021,'message':'Tasks only','data':{'requiredCapabilities':{'extensions':{'io.modelcontextprotocol/tasks':{}}}}}"));
            }
        });
    }

    @Test
    void aHandshakeEraTaskGivesItsProgressAndItsResultButNotItsId() {
        OLD.on("tasks/result", call -> {
            List<JsonNode> calls = OLD.received("tools/call");
            JsonNode token = calls.get(calls.size() - 1).at("/params/_meta/progressToken");
            call.notify("progress", json("{'progressToken':$,'progress':7}", token))
                    .answer(json(DONE).set("_meta", json("{'io.modelcontextprotocol/related-task':$}", call.params())));
        });
        JsonNode answer = host.request("tools/call", json("{'name':'old__t','_meta':{'progressToken':'p'}}"));
        assertThat(answer.get("result")).isEqualTo(json(DONE));
        assertThat(host.take("notifications/progress").get("params"))
                .isEqualTo(json("{'progressToken':'p','progress':7}"));
        assertThat(host.request("tools/list", json("{}")).toString()).doesNotContain("required");
    }

    @Test
    void aStatelessTaskIsPolledAndEachOfItsQuestionsIsAskedOnce() {
        AtomicInteger polls = new AtomicInteger();
        BlockingQueue<JsonNode> updates = new LinkedBlockingQueue<>();
        MODERN.on(
                        "tasks/get",
                        call -> call.answer(
                                polls.incrementAndGet() < 3
                                        ? json(
                                                "{'status':'input_required','pollIntervalMs':1,'inputRequests':{'r':{'method':'roots/list'}}}")
                                        : json(
                                                "{'status':'completed','result':{'content':[{'type':'text','text':$}]}}",
                                                call.http().header("Mcp-Name"))))
                .on("tasks/update", call -> {
                    updates.add(call.params().get("inputResponses"));
                    call.answer(json("{}"));
                });
        int id = host.startCall("modern__t", json("{}"));
        host.send(json(
                "{'jsonrpc':'2.0','id':$,'result':{'roots':[]}}",
                host.take("roots/list").get("id")));
        assertThat(Host.text(host.answerTo(id))).isEqualTo("t1");
        assertThat(updates).containsExactly(json("{'r':{'roots':[]}}"));
        assertThat(started).hasValue(1);
    }

    @Test
    void aTaskThatFailsOrIsCancelledByItsServerSaysWhy() {
        MODERN.answers("tasks/get", "{'status':'failed','error':{'code':7,'message':'Out of paper'}}");
        assertThat(bridge.call("modern__t", "{}")).startsWith("Error:").contains("Out of paper");
        MODERN.answers("tasks/get", "{'status':'cancelled','statusMessage':'By the operator'}");
        assertThat(bridge.call("modern__t", "{}")).contains("cancelled", "By the operator");
        assertThat(started).hasValue(2);
    }

    @Test
    void aTaskWhoseQuestionNobodyCanAnswerIsCancelled() {
        MODERN.answers("tasks/get", "{'status':'input_required','inputRequests':{'r':{'method':'roots/list'}}}");
        assertThat(bridge.call("modern__t", "{}")).contains("needs roots");
        assertCancelled();
    }

    @ParameterizedTest
    @ValueSource(strings = {"old__t", "modern__t"})
    void cancellingTheCallCancelsTheTask(String tool) {
        BlockingQueue<StubMcpServer.Call> waits = new LinkedBlockingQueue<>();
        OLD.on("tasks/result", waits::add);
        MODERN.on("tasks/get", waits::add);
        int id = host.startCall(tool, json("{}"));
        Waiting.next(waits);
        host.notify("notifications/cancelled", json("{'requestId':$}", id));
        assertCancelled();
    }

    @Test
    void aTaskThatCannotBeReachedAnyMoreIsNotStartedAgain() {
        OLD.on("tasks/result", call -> call.http().exchange().close());
        assertThat(bridge.call("old__t", "{}")).startsWith("Error:");
        assertCancelled();
        assertThat(started).hasValue(1);
    }

    private void assertCancelled() {
        StubMcpServer.Call cancellation = Waiting.next(cancellations);
        assertThat(cancellation.params().path("taskId").asString()).isEqualTo("t1");
        cancellation.answer(json("{}"));
    }
}
