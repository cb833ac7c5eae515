package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

/** Chat under keys: their rights, their limits, and a config that is reloaded. Each test has keys of its own. */
class KeysTest {
    private static final Say TIDE = Say.call("get_tide", "{'bay':'north'}");
    private static ObjectNode config;
    private static Stage stage;

    @BeforeAll
    static void start() {
        ObjectNode keys = json("""
            {'free':{},'other':{},'withdrawn':{},'tides':{'tools':['get_*']},'requests':{'requestsPerMinute':3},
             'tokens':{'tokensPerMinute':100},'single':{'maxConcurrent':1},'budget':{'budgetUsd':0.2},'quitter':{'budgetUsd':0.01}}""");
        keys.forEachEntry((name, key) -> ((ObjectNode) key).put("key", name + "-secret"));
        stage = new Stage(whole -> {
            config = whole.set("keys", keys);
            config.withObject("/chat").put("maxConcurrent", 2);
        });
    }

    @AfterAll
    static void stop() {
        stage.close();
    }

    private static String[] as(String key) {
        return new String[] {"Authorization", "Bearer " + key + "-secret"};
    }

    private static Web.Answer ask(String key) {
        return stage.bridge.post(Stage.CHAT, Stage.request("openai", false), as(key));
    }

    private static void assertRefused(Web.Answer answer, String why) {
        assertThat(answer.status()).as(answer.body()).isEqualTo(429);
        assertThat(Integer.parseInt(answer.header("Retry-After"))).isPositive();
        assertThat(answer.json().at("/error/type").asString()).isEqualTo("rate_limit_error");
        assertThat(answer.json().at("/error/message").asString()).contains(why);
    }

    /** A conversation whose first request to the model has no reply yet. */
    private record Waiter(CompletableFuture<Web.Answer> answer, StubServer.Request upstream) {
        static Waiter start(String key) {
            BlockingQueue<StubServer.Request> requests = new LinkedBlockingQueue<>();
            stage.script("openai", (StandIn.Raw) requests::add);
            CompletableFuture<Web.Answer> answer = Web.sendAsync(
                    Web.request("POST", stage.bridge.url(Stage.CHAT), Stage.request("openai", false), as(key)));
            return new Waiter(answer, Waiting.next(requests));
        }

        Web.Answer reply(Say say) {
            upstream.reply(200, stage.provider("openai").whole(say, upstream.json(), 1));
            return answer.join();
        }
    }

    private static void reload(Consumer<ObjectNode> change) throws IOException {
        long before = reloads();
        change.accept(config);
        Files.writeString(stage.configFile, config.toString());
        Waiting.soon().until(() -> reloads() > before);
    }

    private static long reloads() {
        return stage.bridge
                .log()
                .lines()
                .filter(line -> line.contains("Reloaded"))
                .count();
    }

    @Test
    void refusesAnUnknownKeyInOpenAisShape() {
        Web.Answer answer = ask("stranger");

        assertThat(answer.status()).isEqualTo(401);
        assertThat(answer.json().at("/error/type").asString()).isEqualTo("authentication_error");
    }

    @Test
    void aKeysToolsHoldInTheListAndInTheSearch() {
        StandIn provider = stage.script("openai", Say.call("roll_die", "{}"), Say.text("No."));
        stage.chat(Stage.request("openai", false), "Authorization", as("tides")[1], "X-Toolbridge-Tools", "*");
        assertThat(provider.last().tools()).containsExactly("get_tide");
        assertThat(provider.last().results()).singleElement().asString().contains("Unknown tool");

        ObjectNode searching = Stage.request("openai", false).set("toolbridge", json("{'toolSearch':true}"));
        Say probing = Say.call("search_tools", "{'query':''}")
                .and("call_tool", "{'name':'roll_die'}")
                .and("roll_die", "{}");
        provider.script(probing, Say.text("Yes."), probing, Say.text("No."));
        stage.chat(searching, as("free"));
        assertThat(provider.last().results()).endsWith("four", "four");
        stage.chat(searching, as("tides"));
        assertThat(Jsons.pluck(Jsons.parse(provider.last().results().get(0)).get("tools"), "name"))
                .containsExactly("get_tide");
        assertThat(provider.last().results().subList(1, 3)).allMatch(result -> result.contains("Unknown tool"));

        ObjectNode forcing = Stage.request("openai", false)
                .set("tool_choice", json("{'type':'function','function':{'name':'roll_die'}}"));
        assertThat(stage.bridge.post(Stage.CHAT, forcing, as("tides")).status()).isEqualTo(400);
    }

    @Test
    void aKeysToolsHoldInAHostsSearch() {
        try (Host host = new Host.OverHttp(stage.bridge.url("/mcp?toolSearch=on"), as("tides")).initialized()) {
            assertThat(Host.text(host.call("search_tools", json("{'query':''}"))))
                    .contains("get_tide")
                    .doesNotContain("roll_die");
            assertThat(Host.text(host.call("call_tool", json("{'name':'roll_die'}"))))
                    .contains("Unknown tool");
        }
    }

    @Test
    void hiddenMessagesAreForTheirKeyAlone() {
        StandIn provider = stage.script("openai", TIDE.and("ask_user", "{}"), Say.text("1"), Say.text("2"));
        ObjectNode request = Stage.request("openai", false);
        request.putArray("tools").add(Stage.ASK_USER);
        ObjectNode answering = stage.chat(request, as("free")).answering(request, "Me");

        stage.chat(answering, as("other"));
        assertThat(provider.last().results()).containsExactly("Me");
        stage.chat(answering, as("free"));
        assertThat(provider.last().results()).containsExactly("high in north", "Me");
    }

    @Test
    void aToolCallCarriesTheRequestsTraceContext() {
        String parent = "00-" + "a".repeat(32) + "-" + "b".repeat(16) + "-01";
        StandIn provider = stage.script("openai", Say.call("mcp__echo", "{}"), Say.text("Done."));

        stage.chat(Stage.request("openai", false), "Authorization", as("free")[1], "traceparent", parent);

        assertThat(provider.last().results()).singleElement().asString().contains(parent);
    }

    @Test
    void countsConversationsEstimatesAndToolCallsAsRequests() {
        StandIn provider = stage.script("openai", TIDE, Say.text("High."));
        Heard.of(ask("requests"));
        Supplier<Web.Answer> estimate =
                () -> stage.bridge.post("/v1/estimate", Stage.request("openai", false), as("requests"));
        assertThat(estimate.get().status()).isEqualTo(200);

        assertRefused(ask("requests"), "3 requests a minute");
        assertRefused(estimate.get(), "3 requests a minute");
        assertThat(provider.seen()).hasSize(2);
    }

    @Test
    void aConversationMayFinishPastTheTokenRateButNoneMayStart() {
        StandIn provider = stage.script("openai", TIDE, Say.text("High."));

        assertThat(stage.chat(Stage.request("openai", true), as("tokens")).text())
                .isEqualTo("High.");

        assertRefused(
                stage.bridge.post(Stage.CHAT, Stage.request("openai", true), as("tokens")), "100 tokens a minute");
        assertThat(provider.seen()).hasSize(2);
    }

    @Test
    void aConversationHoldsAPlaceButNotThatOfItsOwnCalls() {
        assertThat(stage.bridge.post(Stage.CHAT, json("{}"), as("single")).status())
                .isEqualTo(400);
        Waiter first = Waiter.start("single");
        StandIn provider = stage.script("openai", Say.text("Theirs."), Say.text("High."), Say.text("Next."));

        assertRefused(ask("single"), "1 conversations at once");
        assertThat(Heard.of(ask("other")).text()).isEqualTo("Theirs.");

        assertThat(Heard.of(first.reply(TIDE)).text()).isEqualTo("High.");
        assertThat(provider.last().results()).containsExactly("high in north");
        assertThat(Heard.of(ask("single")).text()).isEqualTo("Next.");
    }

    @Test
    void theBudgetStopsARunningLoop() {
        StandIn provider = stage.script("openai", TIDE, Say.call("roll_die", "{}"), Say.text("Too dear."));

        Web.Answer stopped = ask("budget");

        assertRefused(stopped, "budget of $0.2");
        assertThat(stopped.header("x-should-retry")).isEqualTo("false");
        assertThat(stopped.json().at("/toolbridge/cost").decimalValue()).isEqualByComparingTo("0.24");
        assertRefused(ask("budget"), "budget of $0.2");
        assertThat(provider.seen()).hasSize(2);
    }

    @Test
    void aStreamThatBreaksOffIsStillPaidFor() {
        stage.script("openai", stage.provider("openai").brokenOff(Say.text("Half an answer"), "Half"));

        assertThat(stage.bridge
                        .post(Stage.CHAT, Stage.request("openai", true), as("quitter"))
                        .body())
                .contains("Half", "error");

        assertRefused(ask("quitter"), "budget");
    }

    @Test
    void aWithdrawnKeyEndsItsConversation() throws IOException {
        Waiter running = Waiter.start("withdrawn");

        reload(whole -> whole.withObject("/keys").remove("withdrawn"));

        assertThat(running.reply(TIDE).status()).isEqualTo(401);
        assertThat(stage.tides()).isEmpty();
    }

    @Test
    void aReloadKeepsAnUnchangedChatAndLetsAChangedOneFinish() throws IOException {
        Waiter first = Waiter.start("free");
        Waiter second = Waiter.start("free");

        reload(whole -> whole.withObject("/keys/late").put("key", "late-secret"));
        assertRefused(ask("late"), "chat.maxConcurrent");

        reload(whole -> whole.withObject("/models/added").put("provider", "openai"));
        assertRefused(ask("late"), "chat.maxConcurrent");

        reload(whole -> whole.withObject("/chat").put("maxConcurrent", 3));
        stage.script("openai", Say.text("New."), Say.text("Old."));
        assertThat(stage.chat(Stage.request("added", false), as("late")).text()).isEqualTo("New.");
        assertThat(Heard.of(first.reply(TIDE)).text()).isEqualTo("Old.");
        assertThat(Heard.of(second.reply(Say.text("Older."))).text()).isEqualTo("Older.");
        reload(whole -> whole.withObject("/chat").put("maxConcurrent", 2));
    }

    @Test
    void aRequestThatIsUploadingDuringAReloadIsServed() throws IOException {
        stage.script("openai", Say.text("Hello."));
        byte[] body = Stage.request("later", false).toString().getBytes(UTF_8);
        try (Socket socket = new Socket(
                InetAddress.getLoopbackAddress(), stage.bridge.url("").getPort())) {
            socket.getOutputStream()
                    .write(("POST " + Stage.CHAT
                                    + " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nExpect: 100-continue\r\n"
                                    + "Content-Type: application/json\r\n" + String.join(": ", as("free"))
                                    + "\r\nContent-Length: " + body.length + "\r\n\r\n")
                            .getBytes(UTF_8));
            assertThat(new String(socket.getInputStream().readNBytes(12), UTF_8))
                    .isEqualTo("HTTP/1.1 100");
            reload(whole -> whole.withObject("/models/later").put("provider", "openai"));
            socket.getOutputStream().write(body);

            assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
                    .contains("HTTP/1.1 200", "Hello.");
        }
    }

    @Test
    void anUnlistedModelCannotEscapeABudget() {
        StandIn provider = stage.script("openai", Say.text("Hello."));
        try (TestBridge bridge = TestBridge.serve(
                json("""
            {'providers':{'only':$},'models':{'listed':{'model':'m','price':{'input':1,'output':1}}},
             'keys':{'free':$,'budget':$}}""", config.at("/providers/openai"), config.at("/keys/free"), config.at("/keys/budget")))) {
            Web.Answer refused = bridge.post(Stage.CHAT, Stage.request("m", false), as("budget"));
            assertThat(refused.status()).isEqualTo(403);
            assertThat(refused.body()).contains("no price", "listed");

            Heard.of(bridge.post(Stage.CHAT, Stage.request("m", false), as("free")));
            assertThat(provider.last().body().path("model").asString()).isEqualTo("m");
        }
    }
}
