package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubMcpServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Servers that list, page and answer badly cost as little as they can. */
class OddServersTest {
    private static final String DONE = "{'content':[{'type':'text','text':'done'}]}";

    @AutoClose
    private static final StubServer HTTP = new StubServer();

    private static final StubMcpServer CIRCLE = new StubMcpServer(HTTP, "circle", "{'tools':{},'prompts':{}}")
            .answers("prompts/list", "{'prompts':[{'name':'p'}],'nextCursor':'again'}")
            .on(
                    "tools/list",
                    call -> call.answer(
                            switch (call.params().path("cursor").asString("none")) {
                                case "none" -> json("{'tools':[{'name':'one'}],'nextCursor':''}");
                                case "" -> json("{'tools':[{'name':'two'}],'nextCursor':3}");
                                default -> json("{'tools':[{'name':'three'}],'nextCursor':''}");
                            }));
    private static final StubMcpServer HALF = new StubMcpServer(
                    HTTP, "half", "{'tools':{},'prompts':{},'resources':{}}")
            .on("prompts/list", call -> call.http().reply(500, "{}"))
            .on("resources/templates/list", call -> {})
            .answers("resources/list", "{'resources':[{'uri':'half://r','name':'r'}]}");
    private static final StubMcpServer ODD = new StubMcpServer(HTTP, "odd", "{'tools':{'listChanged':true}}");
    private static final StubMcpServer MODERN = new StubMcpServer(HTTP, "modern", "{}")
            .answers(
                    "server/discover",
                    "{'supportedVersions':['2026-07-28'],'capabilities':{'tools':{'listChanged':true},'prompts':{}}}")
            .answers(
                    "tools/list",
                    "{'tools':[{'name':'t','inputSchema':{'properties':{'n':{'type':'integer','x-mcp-header':'N'}}}}]}")
            .answers("prompts/list", "{'prompts':[]}");

    private static final JsonNode CONFIG = json("""
            {'mcpServers':{'circle':$,'half':$,'odd':$,'modern':$,'gone':{'command':'no-such-program'}},
             'tools':{'half__t':{'retries':1,'readOnly':true}},
             'keys':{'all':{'key':'key-that-opens-everything'},
                     'reads':{'key':'key-that-opens-the-reads','tools':['gone__read_*']},
                     'other':{'key':'key-that-opens-another','tools':['odd__*']}}}""", CIRCLE.config(), HALF.config(), ODD.config(), MODERN.config());

    @AutoClose
    private static TestBridge bridge;

    private static final String[] ALL = bearer("key-that-opens-everything");

    @AutoClose
    private final Host host =
            Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, ALL).initialized();

    /** Not in a field's initialiser: the servers' lambdas cannot run until this class is initialised. */
    @BeforeAll
    static void start() {
        bridge = TestBridge.serve(CONFIG);
    }

    private static String[] bearer(String key) {
        return new String[] {"Authorization", "Bearer " + key};
    }

    private List<String> promptNames() {
        return host.request("prompts/list", json("{}")).at("/result/prompts").findValuesAsString("name");
    }

    @Test
    void emptyAndNumericCursorsAreFollowedAndACircleListsNothingTwice() {
        assertThat(bridge.toolNames(ALL)).containsSubsequence("circle__one", "circle__two", "circle__three");
        assertThat(promptNames()).filteredOn(name -> name.startsWith("circle")).containsExactly("circle__p");
    }

    @Test
    void aListThatFailsOrNeverComesCostsOnlyItself() {
        assertThat(bridge.toolNames(ALL)).contains("half__t");
        assertThat(host.request("resources/list", json("{}")).toString()).contains("half://r");
    }

    @Test
    void aListWhoseChangesAreNotAnnouncedIsReadAgainWhenItsTimeIsUp() {
        MODERN.answers("prompts/list", "{'prompts':[{'name':'new'}]}");
        Waiting.soon().until(() -> promptNames().contains("modern__new"));
    }

    @Test
    void aServerThatAnnouncesAChangeWithEveryListingIsNotListedInATightLoop() {
        BlockingQueue<Long> listedAt = new LinkedBlockingQueue<>();
        ODD.on(
                        "tools/call",
                        call -> call.notify("tools/list_changed", json("{}")).answer(json(DONE)))
                .on("tools/list", call -> {
                    listedAt.add(System.nanoTime());
                    call.notify("tools/list_changed", json("{}")).answer(json("{'tools':[{'name':'t'}]}"));
                });
        host.call("odd__t", json("{}"));
        long first = Waiting.next(listedAt);
        long seventh =
                LongStream.generate(() -> Waiting.next(listedAt)).limit(6).max().orElseThrow();
        ODD.answers("tools/list", "{'tools':[{'name':'t'},{'name':'last'}]}");

        assertThat(Duration.ofNanos(seventh - first)).isGreaterThan(Duration.ofMillis(400));
        Waiting.soon().until(() -> bridge.toolNames(ALL).contains("odd__last"));
    }

    @Test
    void aSecondAnswerAndLateProgressReachNobody() {
        ODD.on("tools/call", call -> {
            JsonNode answer = json(
                    "{'jsonrpc':'2.0','id':$,'result':$}", call.http().json().get("id"), json(DONE));
            JsonNode late = json(
                    "{'jsonrpc':'2.0','method':'notifications/progress','params':{'progressToken':$,'progress':1}}",
                    call.params().at("/_meta/progressToken"));
            call.http().reply(200, List.of(answer, late, answer));
        });
        assertThat(Host.text(host.request("tools/call", json("{'name':'odd__t','_meta':{'progressToken':1}}"))))
                .isEqualTo("done");
        host.request("ping", json("{}"));
        assertThat(host.unread())
                .allMatch(message -> message.path("method").asString("").endsWith("list_changed"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "0",
                "-1",
                "1.0",
                "\"\"",
                "\"7\"",
                "\"世界\"",
                "9007199254740993",
                "123456789012345678901234567890",
                "1e999999999"
            })
    void anIdAndAProgressTokenComeBackAsTheyWereWritten(String text) {
        ODD.on(
                "tools/call",
                call -> call.notify(
                                "progress",
                                json(
                                        "{'progressToken':$,'progress':1}",
                                        call.params().at("/_meta/progressToken")))
                        .answer(json(DONE)));
        String body = """
                {"jsonrpc":"2.0","id":ID,"method":"tools/call","params":{"name":"odd__t","_meta":{"progressToken":ID}}}""".replace("ID", text);
        host.send("{\"jsonrpc\":\"2.0\",\"id\":" + text + ",\"result\":{}}");
        host.send(body);

        assertThat(host.take(message -> message.has("result")).get("id")).isEqualTo(Jsons.parse(text));
        assertThat(host.take("notifications/progress").at("/params/progressToken"))
                .isEqualTo(Jsons.parse(text));
    }

    @Test
    void anEnormousIntegerInAHeaderIsNotWrittenOut() {
        MODERN.on(
                "tools/call",
                call -> call.answer(json(
                        "{'content':[{'type':'text','text':$}]}", call.http().header("Mcp-Param-N"))));
        assertThat(bridge.call("modern__t", "{\"n\":42.0}", ALL)).isEqualTo("42");
        assertThat(bridge.call("modern__t", "{\"n\":1e999999999}", ALL)).hasSizeLessThan(1000);
    }

    @Test
    void aQuestionAboutRootsIsWithdrawnWithTheCallThatNeededIt() {
        MODERN.answers("tools/call", "{'resultType':'input_required','inputRequests':{'r':{'method':'roots/list'}}}");
        int id = host.startCall("modern__t", json("{}"));
        JsonNode question = host.take("roots/list");
        host.notify("notifications/cancelled", json("{'requestId':$}", id));
        assertThat(host.take("notifications/cancelled").at("/params/requestId")).isEqualTo(question.get("id"));
    }

    @Test
    void progressRisesThroughTheRoundsOfACall() {
        MODERN.on("tools/call", call -> {
            boolean again = call.params().has("requestState");
            for (int step = 1; step <= (again ? 3 : 2); step++) {
                call.notify(
                        "progress",
                        json("{'progressToken':$,'progress':$}", call.params().at("/_meta/progressToken"), step));
            }
            call.answer(json(again ? DONE : "{'resultType':'input_required','requestState':'s'}"));
        });
        host.request("tools/call", json("{'name':'modern__t','_meta':{'progressToken':1}}"));
        assertThat(progressHeard()).containsExactly(1, 2, 3);
    }

    @Test
    void anErrorThatAsksForAVisitToAPageIsAQuestionToAStatelessHost() {
        ODD.on("tools/call", call -> call.refuse(json("""
        {'code':-32042,'message':'Sign in','data':{'elicitations':[{'mode':'url','elicitationId':'e','url':'https://x.example/in','message':'Go'}]}}""")));
        ObjectNode call = Host.stateless(json("{'name':'odd__t'}"), json("{'elicitation':{'url':{}}}"));
        assertThat(host.request("tools/call", call)
                        .at("/result/inputRequests/page-1/params/url")
                        .asString())
                .isEqualTo("https://x.example/in");
        assertThat(host.request("tools/call", Host.stateless(call, json("{}")))
                        .at("/error/code")
                        .intValue())
                .isEqualTo(-32021);
        call.set("inputResponses", json("{'page-1':{'action':'decline'}}"));
        assertThat(host.request("tools/call", call).at("/error/message").asString())
                .contains("Sign in", "-32042");
    }

    @Test
    void onlyTheHostThatWasSentToAPageHearsThatItIsDone() {
        try (Host visitor = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, ALL);
                Host other = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, ALL)) {
            visitor.initialize("2025-11-25", json("{'elicitation':{'url':{}}}"));
            other.initialize("2025-11-25", json("{'elicitation':{'url':{}}}"));
            ODD.on(
                    "tools/call",
                    call -> call.refuse(
                            json("{'code':-32042,'message':'Pay','data':{'elicitations':[{'elicitationId':'pay'}]}}")));
            visitor.call("odd__t", json("{}"));
            ODD.on(
                    "tools/call",
                    call -> call.notify("elicitation/complete", json("{'elicitationId':'pay'}"))
                            .answer(json(DONE)));
            other.call("odd__t", json("{}"));
            assertThat(visitor.take("notifications/elicitation/complete").get("params"))
                    .isEqualTo(json("{'elicitationId':'pay'}"));
            assertThat(other.unread().toString()).doesNotContain("elicitation");
        }
    }

    @Test
    void progressRisesThroughTheRetriesOfACall() {
        AtomicInteger attempts = new AtomicInteger();
        HALF.on("tools/call", call -> {
            int attempt = attempts.incrementAndGet();
            for (int step = 1; step <= attempt; step++) {
                call.notify(
                        "progress",
                        json("{'progressToken':$,'progress':$}", call.params().at("/_meta/progressToken"), step));
            }
            if (attempt == 1) {
                call.http().exchange().close();
            } else {
                call.answer(json(DONE));
            }
        });
        host.request("tools/call", json("{'name':'half__t','_meta':{'progressToken':1}}"));
        assertThat(progressHeard()).containsExactly(1, 2);
    }

    private List<Integer> progressHeard() {
        return host.unread().stream()
                .flatMap(message -> message.findValues("progress").stream())
                .map(JsonNode::intValue)
                .toList();
    }

    @Test
    void aHostOfAFutureRevisionIsToldWhichAreSupported() {
        Web.Answer answer = bridge.post(
                "/mcp",
                Host.message(1, "tools/list", json("{}")),
                ALL[0],
                ALL[1],
                "MCP-Protocol-Version",
                "2099-01-01");
        assertThat(answer.status()).isEqualTo(400);
        assertThat(answer.json().at("/error/data/supported").toString()).contains(Host.STATELESS);
    }

    @Test
    void aCodeThatTheStatelessEraReservesDoesNotReachItsHosts() {
        ODD.on("tools/call", call -> call.refuse(-32050));
        ObjectNode call = json("{'name':'odd__t'}");
        assertThat(host.request("tools/call", call).at("/error/code").intValue())
                .isEqualTo(-32050);
        assertThat(host.request("tools/call", Host.stateless(call, json("{}")))
                        .at("/error/code")
                        .intValue())
                .isEqualTo(-32603);
    }

    @Test
    void aToolOfASourceThatNeverConnectedSaysWhyToThoseWhoMayCallIt() {
        assertThat(host.request("tools/call", json("{'name':'gone__read_file'}"))
                        .at("/error/message")
                        .asString())
                .contains("Unknown tool", "The source gone is down", "no-such-program");
        assertThat(bridge.call("odd__typo", "{}", ALL)).doesNotContain("is down");

        JsonNode ownName = TestBridge.toolCall("a", "read_file", "{}");
        String[] reads = bearer("key-that-opens-the-reads");
        assertThat(bridge.call("gone__read_file", "{}", reads)).contains("no-such-program");
        assertThat(bridge.post("/servers/gone/v1/tool-calls", ownName, reads).body())
                .contains("no-such-program");

        String[] other = bearer("key-that-opens-another");
        assertThat(bridge.call("gone__read_file", "{}", other))
                .contains("Unknown tool")
                .doesNotContain("is down");
        assertThat(bridge.post("/servers/gone/v1/tool-calls", ownName, other).body())
                .doesNotContain("is down");
    }
}
