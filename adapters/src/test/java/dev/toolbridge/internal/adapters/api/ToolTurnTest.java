package dev.toolbridge.internal.adapters.api;

import static dev.toolbridge.internal.adapters.support.SingleQuoted.json;
import static dev.toolbridge.internal.adapters.support.SingleQuoted.object;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.gemini.GeminiDialect;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

class ToolTurnTest {
    private final List<ObjectNode> received = new ArrayList<>();
    private final Catalog catalog = Fixtures.catalog(
            List.of(Tool.of("echo", null, object("{'type':'object','properties':{'n':{'type':'integer'}}}"))),
            ToolPolicy.DEFAULT,
            (tool, arguments) -> {
                received.add(arguments);
                return completedFuture(
                        ToolResult.text("n=" + arguments.path("n").asString("")));
            });

    private JsonNode run(String dialect, JsonNode turn) {
        return Fixtures.run(Dialects.named(dialect), turn, catalog).join().get("messages");
    }

    private static ObjectNode call(String id, String name, String arguments) {
        ObjectNode call = Json.object().put("id", id).put("type", "function");
        call.putObject("function").put("name", name).put("arguments", arguments);
        return call;
    }

    static List<String[]> shapes() {
        String chat = "{'id':'a','type':'function','index':0,'function':{'name':'echo','arguments':'{\\'n\\':1}'}}";
        String legacy = "{'name':'echo','arguments':'{\\'n\\':1}'}";
        String item =
                "{'type':'function_call','id':'fc_1','call_id':'a','name':'echo','arguments':'{\\'n\\':1}','status':null}";
        String use = "{'type':'tool_use','id':'a','name':'echo','input':{'n':1}}";
        String part =
                "{'function_call':{'id':null,'name':'echo','args':{'n':1}},'text':null,'thought_signature':'c2ln'}";
        String rpc = "{'jsonrpc':'2.0','id':7,'method':'tools/call','params':{'name':'echo','arguments':{'n':1}}}";
        String tagged = "'Sure.\\n<tool_call>{\\'name\\':\\'echo\\',\\'arguments\\':{\\'n\\':1}}</tool_call>'";
        List<String[]> shapes = new ArrayList<>();
        add(
                shapes,
                "openai",
                "{'role':'tool','tool_call_id':'a','content':'n=1'}",
                chat,
                "[" + chat + "]",
                "{'tool_calls':[" + chat + "]}",
                "{'choices':[{'finish_reason':'stop','message':{'role':'assistant','content':null,'function_call':null,'tool_calls':["
                        + chat + "]}}]}",
                "{'message':{'role':'assistant','tool_calls':[{'id':'a','function':{'name':'echo','arguments':{'n':1}}}]}}");
        add(
                shapes,
                "openai-legacy",
                "{'role':'function','name':'echo','content':'n=1'}",
                legacy,
                "{'role':'assistant','tool_calls':null,'function_call':" + legacy + "}");
        add(
                shapes,
                "responses",
                "{'type':'function_call_output','call_id':'a','output':'n=1'}",
                item,
                "[" + item + "]",
                "{'object':'response','status':'completed','output':[{'type':'reasoning','id':'rs','summary':[]},"
                        + item + "]}");
        add(
                shapes,
                "anthropic",
                "{'role':'user','content':[{'type':'tool_result','tool_use_id':'a','content':'n=1'}]}",
                use,
                "[" + use + "]",
                "{'type':'message','role':'assistant','content':[{'type':'server_tool_use','id':'s','name':'web_search','input':{}},"
                        + use + "]}");
        add(
                shapes,
                "gemini",
                "{'role':'user','parts':[{'functionResponse':{'name':'echo','response':{'output':'n=1'}}}]}",
                part,
                "[" + part + "]",
                "{'name':'echo','args':{'n':1}}",
                "{'role':'model','parts':[" + part + "]}",
                "{'candidates':[{'content':{'role':'model','parts':[" + part
                        + "]},'finish_reason':'STOP'}],'prompt_feedback':null}");
        add(
                shapes,
                "mcp",
                "{'jsonrpc':'2.0','id':7,'result':{'content':[{'type':'text','text':'n=1'}]}}",
                rpc,
                "[" + rpc + "]");
        add(
                shapes,
                "prompt",
                "{'role':'user','content':'<tool_response>\\n{\\'name\\':\\'echo\\',\\'content\\':\\'n=1\\'}\\n</tool_response>'}",
                tagged,
                "{'role':'assistant','content':" + tagged + "}",
                "{'choices':[{'text':" + tagged + "}]}",
                "{'choices':[{'message':{'role':'assistant','content':" + tagged + "}}]}");
        return shapes;
    }

    private static void add(List<String[]> shapes, String dialect, String answer, String... turns) {
        for (String turn : turns) {
            shapes.add(new String[] {dialect, turn, answer});
        }
    }

    @ParameterizedTest
    @MethodSource("shapes")
    void answersEveryShapeOfTurn(String dialect, String turn, String answer) {
        assertThat(run(dialect, json(turn))).containsExactly(json(answer));
    }

    @ParameterizedTest
    @MethodSource("shapes")
    void neverLosesCallsSentToTheWrongDialect(String dialect, String turn, String unusedAnswer) {
        for (Dialect other : Dialects.all()) {
            try {
                assertThat(ToolTurn.read(other, json(turn)).toolNames())
                        .as("%s as %s", dialect, other.name())
                        .containsExactly("echo");
            } catch (BadRequestException e) {
                assertThat(e).hasMessageContaining("dialect=");
            }
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            openai    | {'tool_calls':[{'id':'a','type':'tool_call','name':'echo','args':{'n':1}}]}
            openai    | {'id':'a','function':{'name':'echo','parameters':{'n':1}}}
            openai    | {'id':'a','function':{'name':'echo'},'arguments':{'n':1}}
            responses | {'type':'function_call','call_id':'a','name':'echo','input':{'n':1}}
            anthropic | {'type':'tool_use','id':'a','name':'echo','arguments':{'n':1}}
            gemini    | {'functionCall':{'name':'echo','arguments':{'n':1}}}
            mcp       | {'id':1,'method':'tools/call','params':{'name':'echo','args':{'n':1}}}
            """)
    void argumentsUnderAnotherFormatsKeyReachTheTool(String dialect, String turn) {
        run(dialect, json(turn));

        assertThat(received).containsExactly(object("{'n':1}"));
    }

    @Test
    void answersInCallOrderWhateverOrderCallsEndIn() {
        List<CompletableFuture<ToolResult>> running = new ArrayList<>();
        Catalog slow = Fixtures.catalog(
                List.of(Tool.of("echo", null, object("{}"))), ToolPolicy.DEFAULT, (tool, arguments) -> {
                    running.add(new CompletableFuture<>());
                    return running.get(running.size() - 1);
                });
        var answer = Fixtures.run(
                ChatDialect.PLAIN, Json.array().add(call("a", "echo", "")).add(call("b", "echo", "")), slow);
        running.get(1).complete(ToolResult.text("second"));
        running.get(0).completeExceptionally(new IllegalStateException("a secret"));
        assertThat(answer.join().at("/messages/0/content").asString())
                .startsWith("Error:")
                .doesNotContain("secret");
        assertThat(answer.join().at("/messages/1/content").asString()).isEqualTo("second");
    }

    @Test
    void aBadCallCostsOnlyItself() {
        JsonNode messages = run(
                "openai",
                Json.array()
                        .add(call("a", "echo", "{\"n\":"))
                        .add(call("b", "ecoh", "{}"))
                        .add(json("{'id':'c','type':'function','function':null}"))
                        .add(json("{'id':'d','type':'custom','custom':{'name':'echo','input':'ls -l'}}"))
                        .add(call("e", "echo", "[1]"))
                        .addNull()
                        .add(call("", "echo", "```json\n{\"n\":2}\n```")));
        List<String> texts = messages.findValuesAsString("content");
        assertThat(texts.subList(0, 6)).allMatch(text -> text.startsWith("Error:"));
        assertThat(texts.get(1)).contains("Did you mean \"echo\"");
        assertThat(messages.findValuesAsString("tool_call_id"))
                .startsWith("a", "b", "c", "d", "e")
                .hasSize(7)
                .doesNotHaveDuplicates()
                .doesNotContain("");
        assertThat(received).containsExactly(object("{'n':2}"));
    }

    @Test
    void aRepeatedCallRunsOnceButARepeatedIdDoesNotHideACall() {
        JsonNode messages = run(
                "openai",
                Json.array()
                        .add(call("a", "echo", "{\"n\":1}"))
                        .add(call("a", "echo", "{\"n\":1}"))
                        .add(call("a", "echo", "{\"n\":2}")));
        assertThat(messages.findValuesAsString("content")).containsExactly("n=1", "n=1", "n=2");
        assertThat(received).hasSize(2);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "openai|{'choices':[{'finish_reason':'length','message':{'role':'assistant','tool_calls':[{'id':'a','function':{'name':'echo','arguments':''}}]}}]}",
                "anthropic|{'role':'assistant','stop_reason':'max_tokens','content':[{'type':'tool_use','id':'a','name':'echo','input':{}}]}",
                "responses|{'status':'incomplete','output':[{'type':'function_call','call_id':'a','name':'echo','arguments':''}]}"
            })
    void aCallThatWasCutOffDoesNotRun(String dialect, String turn) {
        assertThat(Json.text(run(dialect, json(turn)))).contains("cut off");
        assertThat(received).isEmpty();
    }

    @Test
    void aCustomCallIsAnsweredInKind() {
        assertThat(run("responses", json("{'type':'custom_tool_call','call_id':'a','name':'sh','input':'ls'}"))
                        .at("/0/type")
                        .asString())
                .isEqualTo("custom_tool_call_output");
    }

    @Test
    void anUnknownToolIsAProtocolErrorInMcp() {
        assertThat(run("mcp", json("{'id':1,'method':'tools/call','params':{'name':'nope'}}"))
                        .at("/0/error/code")
                        .asInt())
                .isEqualTo(-32602);
    }

    @Test
    void aTurnWithNoCallsHasNoMessages() {
        for (String dialect : List.of("openai", "openai-legacy", "responses", "anthropic", "prompt")) {
            assertThat(run(dialect, json("{'role':'assistant','content':'Done.'}")))
                    .isEmpty();
        }
        assertThat(run("gemini", json("{'role':'model','parts':[{'text':'Done.'}]}")))
                .isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"{}", "5", "null", "[1]", "{'role':'user','content':'hi'}", "{'error':{'message':'x'}}"})
    void refusesWhatIsNoTurn(String body) {
        for (Dialect dialect : Dialects.all()) {
            assertThatThrownBy(() -> ToolTurn.read(dialect, json(body)), dialect.name())
                    .isInstanceOf(BadRequestException.class);
        }
    }

    @Test
    void boundsTheCallsOfATurn() {
        ArrayNode calls = Json.array();
        IntStream.rangeClosed(0, ToolTurn.MAX_CALLS).forEach(i -> calls.add(call("c" + i, "echo", "")));
        assertThatThrownBy(() -> run("openai", calls)).hasMessageContaining("the limit is 1024");
    }

    @Test
    void listsOnceForEachCatalogAndDialect() {
        ToolListing listing = ToolListing.of(catalog, ChatDialect.PLAIN);
        assertThat(ToolListing.of(catalog, ChatDialect.PLAIN)).isSameAs(listing);
        assertThat(ToolListing.of(catalog, ChatDialect.STRICT).etag()).isNotEqualTo(listing.etag());
        assertThat(ToolListing.of(new Catalog(List.of()), GeminiDialect.OPENAPI).json())
                .isEqualTo(json("{'tools':[]}"));
    }
}
