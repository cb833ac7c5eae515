package dev.toolbridge.conformance.observe;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import tools.jackson.databind.JsonNode;

/** The steps of a conversation, and the console's pages that show them. */
class PlaygroundTest {
    private static final String[] STEPS = {"x-api-key", "admin-secret", "X-Toolbridge-Steps", "on"};

    @AutoClose
    private static final StubServer service = new StubServer()
            .on("/echo", request -> request.reply(200, request.body()))
            .on("/v1/chat/completions", PlaygroundTest::answer);

    @AutoClose
    private static TestBridge bridge;

    @BeforeAll
    static void start() {
        bridge = TestBridge.serve(json(
                """
                {'capture':true,
                 'mcpServers':{'mcp':$,'broken':{'command':'sh','args':['-c',$]}},
                 'providers':{'local':{'type':'openai','baseUrl':$}},
                 'models':{'priced':{'provider':'local','price':{'input':1,'output':10}},'free':{'provider':'local'}},
                 'functions':[{'type':'function','http':{'url':$},'function':{'name':'book','parameters':
                   {'type':'object','required':['stays'],'properties':{'stays':{'type':'array','items':
                     {'type':'object','required':['room'],'properties':{'room':{'type':'string'},'guests':{'type':'integer'},
                       'extras':{'type':'array','items':{'type':'string'}}}}}}}}}],
                 'tools':{'mcp__echo':{'approval':'caller'},'mcp__state':{'approval':'operator'}},
                 'keys':{'admin':{'key':'admin-secret'},'narrow':{'key':'narrow-secret','tools':['book'],'budgetUsd':5}}}""",
                ScriptedServer.config(),
                "echo '<b>No such table</b>' >&2; exit 1",
                service.url("/v1"),
                service.url("/echo")));
    }

    /** A model that is told "TOOL ARGUMENTS", makes that call and repeats its result. Told "fail", it does. */
    private static void answer(StubServer.Request request) {
        JsonNode messages = request.json().get("messages");
        JsonNode last = messages.get(messages.size() - 1);
        String[] words = last.get("content").asString().split(" ", 2);
        if (words[0].equals("fail")) {
            request.reply(400, json("{'error':{'message':'The prompt is <i>too</i> long'}}"));
            return;
        }
        JsonNode message = last.has("tool_call_id")
                ? json("{'content':$}", "Message " + messages.size() + " says " + String.join(" ", words))
                : json("{'content':'Let me see.','tool_calls':[$]}", TestBridge.toolCall("c1", words[0], words[1]));
        request.reply(
                200,
                json(
                        "{'choices':[{'index':0,'finish_reason':'stop','message':$}],'usage':{'prompt_tokens':1000,'completion_tokens':50}}",
                        message));
    }

    private static String chat(String text, boolean stream, String... headers) {
        return bridge.post(
                        "/v1/chat/completions",
                        json("{'model':'priced','stream':$,'messages':[{'role':'user','content':$}]}", stream, text),
                        headers)
                .body();
    }

    private static List<JsonNode> steps(String stream) {
        return Pattern.compile("event: toolbridge.step\ndata: (.*)")
                .matcher(stream)
                .results()
                .map(event -> Jsons.parse(event.group(1)))
                .toList();
    }

    @Test
    void aStreamHasEachRoundCallAndCost() {
        String stream = chat("book {\"stays\":[]}", true, STEPS);
        List<JsonNode> steps = steps(stream);

        assertThat(steps)
                .map(step -> step.get("type").asString())
                .containsExactly("round", "usage", "call", "result", "round", "usage");
        assertThat(steps.get(1).get("cost").decimalValue()).isEqualByComparingTo("0.0015");
        assertThat(steps.get(2).get("arguments").asString()).isEqualTo("{\"stays\":[]}");
        assertThat(steps.get(3).get("result").asString()).contains("stays");
        assertThat(stream).contains("Message 3 says").endsWith("data: [DONE]\n\n");
    }

    @Test
    void onlyAStreamThatAsksGetsSteps() {
        assertThat(chat("book {}", true, "x-api-key", "admin-secret"))
                .contains("[DONE]")
                .doesNotContain("toolbridge.step");
        assertThat(Jsons.parse(chat("book {}", false, STEPS)).has("choices")).isTrue();
    }

    @Test
    void aSourcesConsoleTellsNobodyWhichSourcesThereAre() {
        assertThat(bridge.get("/servers/mcp/").body()).contains("console/app.js");
        assertThat(bridge.get("/servers/none/").body()).contains("console/app.js");
        assertThat(bridge.get("/servers/mcp").header("Location")).isEqualTo("./mcp/");
        assertThat(bridge.get("/servers/mcp/console/data/health").status()).isEqualTo(401);
        assertThat(bridge.get("/servers/mcp/console/data/health", "x-api-key", "narrow-secret")
                        .status())
                .isEqualTo(404);
        assertThat(bridge.get("/servers/mcp/console/data/health", STEPS)
                        .json()
                        .get("sources")
                        .propertyNames())
                .containsExactly("mcp");
    }

    @Test
    @Tag("npm")
    @Timeout(value = 10, unit = TimeUnit.MINUTES)
    void itWorksInChromium() {
        Run.nodeTests("console/playground.js", bridge.url("/"));
    }
}
