package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubMcpServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Every kind of message that a host gets from a sloppy server is valid by the schema of the host's revision. */
class ValidMessagesTest {
    private static final String SLOPPY_BLOCKS = """
            [{'type':'text','text':'kept-text','annotations':null,'_meta':null},
             {'type':'image','mimeType':'image/png','data':'AAAA','annotations':{'audience':'user','priority':7}},
             {'type':'audio','mimeType':'audio/wav','data':'BBBB','annotations':{'lastModified':null}},
             {'type':'resource_link','uri':'s://kept-link','size':'big','mimeType':null,'icons':[{}]},
             {'type':'resource','resource':{'uri':'s://r','text':null,'blob':'CCCC','_meta':null}},
             {'type':'text','text':5}, 'kept-bare']""";
    private static final Map<String, String> QUESTIONS = Map.of(
            "roots/list", "{}",
            "sampling/createMessage", """
            {'maxTokens':9,'messages':[{'role':'user','content':[{'type':'text','text':'a'},{'type':'audio','mimeType':'audio/wav','data':'AAAA'}]}]}""",
            "elicitation/create", """
            {'mode':'form','message':'Pick','requestedSchema':{'type':'object','properties':{
              'many':{'type':'array','items':{'anyOf':[{'const':'x','title':'X'}]}},
              'one':{'type':'string','oneOf':[{'const':'r','title':'Red'}]}}}}""");

    @AutoClose
    private static final StubServer HTTP = new StubServer();

    private static final StubMcpServer SLOPPY = new StubMcpServer(
                    HTTP, "s", "{'tools':{},'prompts':{},'logging':{},'completions':{},'resources':{'subscribe':true}}")
            .answers("tools/list", """
                    {'tools':[{'name':'t','title':null,'description':null,'outputSchema':null,'icons':null,'_meta':null,'execution':null,
                               'annotations':{'title':null,'readOnlyHint':'yes','x-kept':null},'inputSchema':{'properties':{'a':true}}},
                              {'name':'u','annotations':null,'icons':[{'src':'data:,kept','sizes':'48x48','theme':null}]}]}""")
            .answers(
                    "prompts/list",
                    "{'prompts':[{'name':'p','description':null,'arguments':[{'name':'kept','required':null},{}]},{'name':'q','arguments':null}]}")
            .answers(
                    "resources/list",
                    "{'resources':[{'uri':'s://kept','mimeType':null,'size':null,'annotations':null}]}")
            .answers("resources/templates/list", "{'resourceTemplates':[{'uriTemplate':'s://kept/{id}','name':null}]}")
            .answers(
                    "resources/read",
                    "{'contents':[{'text':{'kept':1},'mimeType':null},{'uri':'s://b','text':null,'blob':'AAAA'}],'_meta':null}")
            .answers("resources/subscribe", "{}")
            .answers(
                    "prompts/get",
                    "{'description':null,'messages':[{'role':'system','content':" + SLOPPY_BLOCKS + "}]}")
            .on(
                    "completion/complete",
                    call -> call.answer(json(
                            "{'completion':{'values':$,'total':null,'hasMore':null}}",
                            Collections.nCopies(101, "kept"))))
            .on(
                    "tools/call",
                    call -> call.notify(
                                    "progress",
                                    json(
                                            "{'progressToken':$,'progress':1,'total':null,'message':null}",
                                            call.params().at("/_meta/progressToken")))
                            .notify("message", json("{'level':'error','logger':null,'data':'line'}"))
                            .notify("resources/updated", json("{'uri':'s://kept','_meta':null}"))
                            .answer(json("{'isError':null,'structuredContent':[1],'content':" + SLOPPY_BLOCKS + "}")));

    @AutoClose
    private static final TestBridge BRIDGE = TestBridge.serve(json(
            "{'mcpServers':{'s':$,'asks':$}}",
            SLOPPY.config(),
            ScriptedServer.config().put("isolation", "session")));

    @AutoClose
    private final Host host = Host.connect(BRIDGE.url(""), Host.Transport.WEBSOCKET);

    private ObjectNode specification;
    private ObjectNode capabilities;
    private boolean stateless;

    @ParameterizedTest
    @ValueSource(strings = {"2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25", "2026-07-28"})
    void resultsNotificationsQuestionsAndErrorsAreValid(String revision) throws IOException {
        specification = (ObjectNode)
                Jsons.parse(Files.readString(Checkout.shared().resolve("mcp-schema/" + revision + ".json")));
        stateless = revision.equals(Host.STATELESS);
        capabilities = json(
                revision.compareTo("2025-06-18") < 0
                        ? "{'roots':{},'sampling':{}}"
                        : "{'roots':{},'sampling':{},'elicitation':{}}");
        subscribe(revision);

        assertResult("ListToolsResult", "tools/list", "{}", "x-kept", "data:,kept");
        assertResult("ListPromptsResult", "prompts/list", "{}", "kept", "s__q");
        assertResult("ListResourcesResult", "resources/list", "{}", "s://kept");
        assertResult("ListResourceTemplatesResult", "resources/templates/list", "{}", "s://kept/{id}");
        assertResult(
                "ReadResourceResult", "resources/read", "{'uri':'s://kept/1'}", "s://kept/1", "\\\"kept\\\":1", "AAAA");
        assertResult(
                "CompleteResult",
                "completion/complete",
                "{'ref':{'type':'ref/prompt','name':'s__p'},'argument':{'name':'a','value':''}}",
                "kept",
                "\"hasMore\":true");
        String[] blocks = {"kept-text", "AAAA", "BBBB", "kept-link", "CCCC", "kept-bare"};
        assertResult("GetPromptResult", "prompts/get", "{'name':'s__p'}", blocks);
        assertResult(
                "CallToolResult",
                "tools/call",
                "{'name':'s__t','_meta':{'progressToken':'p','io.modelcontextprotocol/logLevel':'info'}}",
                blocks);
        for (String name : List.of("progress", "message", "resources/updated")) {
            assertValid("ServerNotification", host.take("notifications/" + name));
        }
        assertValid("JSONRPCMessage", host.answerTo(start("tools/call", json("{'name':'none'}"))));
        QUESTIONS.forEach(this::assertQuestion);
    }

    private void subscribe(String revision) {
        if (stateless) {
            assertResult("DiscoverResult", "server/discover", "{}", revision);
            start("subscriptions/listen", json("{'notifications':{'resourceSubscriptions':['s://kept']}}"));
            assertValid("ServerNotification", host.take("notifications/subscriptions/acknowledged"));
        } else {
            assertValid("InitializeResult", host.initialize(revision, capabilities));
            assertResult("EmptyResult", "resources/subscribe", "{'uri':'s://kept'}", "{}");
        }
    }

    private void assertQuestion(String method, String params) {
        if (!capabilities.has(method.substring(0, method.indexOf('/')))) {
            return;
        }
        int id = start(
                "tools/call", json("{'name':'asks__ask','arguments':{'method':$,'params':$}}", method, json(params)));
        if (stateless) {
            JsonNode result = host.answerTo(id).get("result");
            assertThat(result.toString()).contains(method);
            assertValid("InputRequiredResult", result);
        } else {
            assertValid("ServerRequest", host.take(method));
        }
    }

    private int start(String method, ObjectNode params) {
        return host.start(method, stateless ? Host.stateless(params, capabilities) : params);
    }

    private void assertResult(String type, String method, String params, String... kept) {
        JsonNode answer = host.answerTo(start(method, json(params)));
        assertValid("JSONRPCMessage", answer);
        assertValid(type, answer.path("result"));
        assertThat(answer.toString()).contains(kept);
    }

    private void assertValid(String type, JsonNode message) {
        ObjectNode schema = specification.objectNode().setAll(specification);
        schema.putArray("allOf").addObject().put("$ref", (schema.has("$defs") ? "#/$defs/" : "#/definitions/") + type);
        assertThat(SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                        .getSchema(schema)
                        .validate(message))
                .as("%s: %s", type, message)
                .isEmpty();
    }
}
