package dev.toolbridge.conformance.observe;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

@Order(2)
class ConsoleTest {
    private static final String MARKUP = "<img src=x onerror=alert(1)>";
    private static final String[] NARROW = {"x-api-key", "narrow-secret"};

    @AutoClose
    private static final StubServer service = new StubServer()
            .on("/echo", request -> request.reply(200, request.body()))
            .on("/tools", request -> request.reply(200, manyTools()))
            .on("/v1/chat/completions", request -> request.reply(200, bookAndTell(request.json())));

    @AutoClose
    private static TestBridge bridge;

    /** Not in the field's initializer: the service could not answer until this class is initialized. */
    @BeforeAll
    static void start() {
        bridge = TestBridge.serve(json(
                """
        {'mcpServers':{'mcp':$,'gone':{'command':'no-such-program'}},
         'functionServers':{'many':{'toolsUrl':$,'callUrl':$}},
         'providers':{'local':{'type':'openai','baseUrl':$}},
         'functions':[
          {'type':'function','http':{'url':$},'function':{'name':'book','description':'Books a room.','parameters':
           {'type':'object','required':['room'],'properties':{'room':{'enum':['attic','cellar']},
            'guests':{'type':'integer','maximum':12345678901234567890123}}}}},
          {'type':'function','http':{'url':$},'function':{'name':$,'description':$,'parameters':
           {'type':'object','properties':{$:{'type':'string','description':$}}}}}],
         'keys':{'admin':{'key':'admin-secret'},'narrow':{'key':'narrow-secret','tools':['book']},
                 'sparing':{'key':'sparing-secret','requestsPerMinute':1}}}""",
                ScriptedServer.config(),
                service.url("/tools"),
                service.url("/echo"),
                service.url("/v1"),
                service.url("/echo"),
                service.url("/echo"),
                "odd/" + MARKUP + " & 100%?#",
                MARKUP + "x".repeat(300),
                MARKUP,
                MARKUP));
    }

    private static JsonNode manyTools() {
        return json(
                "{'tools':$}",
                IntStream.range(0, 5_000)
                        .mapToObj(i -> json(
                                "{'type':'function','function':{'name':$,'description':$}}",
                                "tool_" + i,
                                "Reads shelf " + i))
                        .toList());
    }

    /** A model that books a room, and then tells what came of that. */
    private static JsonNode bookAndTell(JsonNode request) {
        JsonNode last = request.get("messages").get(request.get("messages").size() - 1);
        JsonNode message = last.has("tool_call_id")
                ? json(
                        "{'role':'assistant','content':$}",
                        "Booked: " + last.get("content").asString())
                : json(
                        "{'role':'assistant','tool_calls':[$]}",
                        TestBridge.toolCall("c1", "book", "{\"room\":\"attic\"}"));
        return json("{'choices':[{'index':0,'finish_reason':'stop','message':$}]}", message);
    }

    @Test
    void itsFilesAreOpenUnderAStrictPolicy() {
        Web.Answer page = bridge.get("/");
        Web.Answer script = bridge.get("/console/app.js");

        assertThat(page.header("Content-Type")).isEqualTo("text/html; charset=utf-8");
        assertThat(page.header("Content-Security-Policy"))
                .contains("default-src 'none'", "frame-ancestors 'none'")
                .doesNotContain("unsafe");
        assertThat(script.header("Content-Type")).startsWith("text/javascript");
        assertThat(bridge.get("/console/app.js", "If-None-Match", script.header("ETag"))
                        .status())
                .isEqualTo(304);
    }

    @ParameterizedTest
    @ValueSource(strings = {"missing.js", "PageFiles.class", "..%2Fio%2Fversion.txt", "index.html"})
    void nothingElseOfTheJarIsServed(String name) {
        assertThat(bridge.get("/console/" + name).status()).isEqualTo(404);
    }

    @ParameterizedTest
    @ValueSource(strings = {"activity", "tools", "tool?name=book"})
    void itsDataNeedsAKeyButNoneOfItsQuota(String route) {
        String path = "/console/data/" + route;

        assertThat(bridge.get(path).status()).isEqualTo(401);
        assertThat(bridge.get(path, "x-api-key", "wrong").status()).isEqualTo(401);
        assertThat(bridge.get(path, "x-api-key", "sparing-secret").status()).isEqualTo(200);
        assertThat(bridge.get(path, NARROW).body()).doesNotContain("mcp__", "many__", "key:admin");
    }

    @Test
    @Tag("npm")
    @Timeout(value = 10, unit = TimeUnit.MINUTES)
    void itWorksInChromium() {
        Run.nodeTests("console/console.js", bridge.url("/"), service.url("/v1"));
    }
}
