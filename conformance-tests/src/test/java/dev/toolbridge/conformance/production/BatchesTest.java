package dev.toolbridge.conformance.production;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Events;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The modes of {@code /v1/tool-calls}, and its event stream. */
class BatchesTest {
    @AutoClose
    private static final StubServer shop = new StubServer()
            .on(
                    "/",
                    request -> request.reply(
                            request.body().contains("broken") ? 409 : 200,
                            json("{'id':$}", "id-" + request.json().path("item").asString(""))));

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(
            """
            {'functions':$,'mcpServers':{'a':$},
             'tools':{'reserve':{'undo':'release'},'re*':{'cacheTtl':'1h'},'a__hold':{'maxConcurrent':1,'maxQueued':0},
             'a__echo':{'undo':'a__hold'},'charge':{'undo':{'tool':'refund','arguments':{'payment':'/result/id'}}},
                      'mail':{'undo':{'tool':'refund','arguments':{'payment':'/result/missing'}}},'look':{'readOnly':true},
                      'hold':{'undo':{'tool':'release','arguments':{'count':'/arguments/line/count'}}}}}""",
            Stream.of("reserve", "release", "charge", "refund", "mail", "look", "ship", "hold")
                    .map(name -> json(
                            "{'name':$,'parameters':$,'http':{'url':$}}",
                            name,
                            json("{'properties':{'line':{'type':'object','properties':{'count':{'type':'integer'}}}}}"),
                            shop.url("/" + name)))
                    .toList(),
            ScriptedServer.config()));

    private final int earlierRequests = shop.requests().size();

    /** Each step is a tool and its item. */
    private static Web.Answer run(String mode, String... steps) {
        List<ObjectNode> calls = Stream.of(steps)
                .map(step -> step.split(" ", 2))
                .map(step -> toolCall(
                        step[0] + "_" + step[1],
                        step[0],
                        json("{'item':$}", step[1]).toString()))
                .toList();
        return bridge.post("/v1/tool-calls?mode=" + mode, calls);
    }

    private List<String> received() {
        return shop.requests().stream()
                .skip(earlierRequests)
                .map(request -> request.target() + " "
                        + request.json().valueStream().findFirst().orElseThrow().asString())
                .toList();
    }

    @Test
    void sequentialStopsAtTheFirstFailureAndStillAnswersEveryCall() {
        JsonNode messages =
                run("sequential", "ship a", "ship broken", "ship c").json().get("messages");

        assertThat(received()).containsExactly("/ship a", "/ship broken");
        assertThat(pluck(messages, "tool_call_id")).containsExactly("ship_a", "ship_broken", "ship_c");
        assertThat(messages.at("/2/content").asString()).startsWith("Error: Not run");
    }

    @Test
    void atomicLeavesABatchThatSucceedsAlone() {
        assertThat(run("atomic", "reserve a", "charge b").json().has("rollback"))
                .isFalse();
        assertThat(received()).containsExactly("/reserve a", "/charge b");
    }

    @Test
    void atomicUndoesInReverseAndReportsWhatItCouldNot() {
        JsonNode answer = run("atomic", "reserve a", "look b", "mail c", "charge d", "reserve broken", "charge f")
                .json();

        assertThat(received())
                .containsExactly(
                        "/reserve a",
                        "/look b",
                        "/mail c",
                        "/charge d",
                        "/reserve broken",
                        "/refund id-d",
                        "/release a");
        assertThat(pluck(answer.get("rollback"), "id")).containsExactly("charge_d", "mail_c", "reserve_a");
        assertThat(pluck(answer.get("rollback"), "status")).containsExactly("undone", "failed", "undone");
        assertThat(answer.at("/messages/0/content").asString())
                .startsWith("Error: It ran, but was undone with release");
        assertThat(answer.at("/messages/2/content").asString()).contains("could not be undone", "/result/missing");
    }

    @Test
    void noCacheStandsInForACallOrItsUndo() {
        run("atomic", "reserve twice", "look broken");
        run("atomic", "reserve twice", "look broken");

        assertThat(received())
                .containsExactly(
                        "/reserve twice",
                        "/look broken",
                        "/release twice",
                        "/reserve twice",
                        "/look broken",
                        "/release twice");
    }

    @Test
    void anUndoWaitsForItsToolEvenIfTheQueueIsFull() {
        CompletableFuture<String> busy = CompletableFuture.supplyAsync(() -> bridge.call("a__hold", "{}"));
        Waiting.soon().until(() -> bridge.callsInFlight() == 1);
        CompletableFuture<Web.Answer> batch = Web.sendAsync(Web.request(
                "POST",
                bridge.url("/v1/tool-calls?mode=atomic"),
                List.of(toolCall("a", "a__echo", "{}"), toolCall("b", "absent", "{}"))));
        Waiting.soon().until(() -> bridge.get("/console/data/activity").body().contains("absent"));

        Waiting.soon().until(() -> !bridge.call("a__release", "{}").isEmpty() && busy.isDone() && batch.isDone());
        assertThat(pluck(batch.join().json().get("rollback"), "status")).containsExactly("undone");
    }

    @Test
    void anUndoIsMadeFromTheArgumentsThatTheToolWasGiven() {
        String mistyped = json("{'line':$}", "{\"count\":\"3\"}").toString();
        bridge.post(
                "/v1/tool-calls?mode=atomic",
                List.of(
                        toolCall("a", "reserve", mistyped),
                        toolCall("b", "hold", mistyped),
                        toolCall("c", "look", "{\"item\":\"broken\"}")));

        assertThat(shop.requests().stream()
                        .skip(earlierRequests)
                        .filter(request -> request.target().equals("/release"))
                        .map(StubServer.Request::json))
                .containsExactly(json("{'count':3}"), json("{'line':{'count':3}}"));
    }

    @Test
    void atomicIsRefusedUpFrontIfAWritingToolHasNoUndo() {
        Web.Answer answer = run("atomic", "reserve a", "ship b");

        assertThat(answer.status()).isEqualTo(400);
        assertThat(answer.body()).contains("ship", "no undo tool");
        assertThat(received()).isEmpty();
    }

    @Test
    void anUnknownModeIsRefused() {
        assertThat(run("serial", "ship a").body()).contains("parallel, sequential or atomic");
    }

    @Test
    void anEventStreamCarriesProgressAndEachResultAsItComes() {
        BlockingQueue<String> events = new LinkedBlockingQueue<>();
        List<ObjectNode> calls =
                List.of(toolCall("slow", "a__progress", "{\"steps\":1}"), toolCall("quick", "a__echo", "{}"));
        try (Events stream = new Events(
                Web.request("POST", bridge.url("/v1/tool-calls"), calls, "Accept", "text/event-stream"),
                (type, data) ->
                        events.add(type + " " + Jsons.parse(data).path("id").asString("") + " "
                                + Jsons.parse(data).path("messages").size()))) {
            assertThat(List.of(Waiting.next(events), Waiting.next(events)))
                    .containsExactlyInAnyOrder("progress slow 0", "result quick 1");

            bridge.call("a__release", "{}");
            assertThat(List.of(Waiting.next(events), Waiting.next(events))).containsExactly("result slow 1", "done  2");
            Waiting.soon().until(stream::hasEnded);
        }
    }
}
