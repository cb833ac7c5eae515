package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.StubServer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.ObjectNode;

/** Each model is sent what it takes: at once if its family is known, and otherwise after its first refusal. */
class AbilitiesTest {
    private static final String PNG =
            "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
    private static final String REFUSALS = """
anthropic | claude-opus-4-7   | {'temperature':0.7} | "temperature" | `temperature` is deprecated for this model. | "max_tokens"
anthropic | claude-sonnet-4-5 | {'temperature':0.7,'top_p':1} | "top_p" | `temperature` and `top_p` cannot both be specified for this model. Please use only one. | "temperature":0.7
anthropic | claude-sonnet-4-5 | {'temperature':1.5} | "temperature":1.5 | temperature: range: 0..1 | "temperature":1[,}]
anthropic | claude-sonnet-4-5 | {'temperature':0.5,'thinking':{'type':'enabled','budget_tokens':1024}} | "temperature" | `temperature` may only be set to 1 when thinking is enabled. | "budget_tokens":1024
anthropic | claude-opus-5-5   | {'tool_choice':'required'} | "type":"any" | tool_choice: type "tool" and "any" are not supported for this model. | you must call one of the tools
anthropic | claude-haiku-4-5  | {'tool_choice':'required','thinking':{'type':'enabled','budget_tokens':1024}} | "type":"any" | Thinking may not be enabled when tool_choice forces tool use. | you must call
anthropic | claude-haiku-4-5  | {'reasoning_effort':'low'} | "effort" | This model does not support the effort parameter. | "budget_tokens":2048
anthropic | claude-opus-4-6   | {'reasoning_effort':'xhigh'} | xhigh | This model does not support effort level 'xhigh'. Supported levels: high, low, max, medium. | "effort":"high"
anthropic | claude-opus-4-8   | {'thinking':{'type':'enabled','budget_tokens':4000}} | budget_tokens | "thinking.type.enabled" is not supported for this model. Use "thinking.type.adaptive" and "output_config.effort" to control thinking behavior. | "effort":"medium"
anthropic | claude-opus-4-1   | {'max_tokens':64000} | 64000 | max_tokens: 64000 > 32000, which is the maximum allowed number of output tokens for this model | "max_tokens":32000
anthropic | claude-opus-4-6   | {'messages':[{'role':'user','content':'Go.'},{'role':'assistant','content':'Well'}]} | "Well"}] | This model does not support assistant message prefill. The conversation must end with a user message. | Continue
responses | gpt-5-mini        | {'temperature':0.2} | "temperature" | Unsupported parameter: 'temperature' is not supported with this model. | "input"
responses | gpt-5.2           | {'reasoning_effort':'minimal'} | minimal | Unsupported value: 'minimal' is not supported with the 'gpt-5.2' model. Supported values are: 'none', 'low', 'medium', 'high', and 'xhigh'. | "effort":"low"
responses | gpt-4o            | {'reasoning_effort':'low'} | "effort" | Unsupported parameter: 'reasoning.effort' is not supported with this model. | "input"
openai    | gpt-5.6           |  | ^(?!.*"reasoning_effort":"none") | Function tools with reasoning_effort are not supported for this model in /v1/chat/completions. To use function tools, use /v1/responses or set reasoning_effort to 'none'. | "tools"
gemini    | gemini-2.5-flash  | {'reasoning_effort':'low'} | thinkingLevel | Thinking level is not supported for this model. | "thinkingBudget":2048
gemini    | gemini-2.5-pro    | {'reasoning_effort':'none'} | "thinkingBudget":0 | The thinking budget 0 is invalid. Please choose a value between 128 and 32768. | "thinkingBudget":128
gemini    | gemini-3.1-pro-preview | {'reasoning_effort':'minimal'} | MINIMAL | Thinking level MINIMAL is not supported for this model. Please retry with other thinking level. | "thinkingLevel":"LOW"
gemini    | gemini-3.5-flash  | {'presence_penalty':0.5,'frequency_penalty':0.5} | Penalty | Penalty is not enabled for this model | "contents"
gemini    | gemini-2.5-flash  | {'response_format':{'type':'json_object'}} | ^(?=.*"tools")(?=.*responseMimeType) | Function calling with a response mime type: 'application/json' is unsupported | as JSON and nothing else
gemini    | gemini-2.5-flash  |  | "parts":\\[\\{"inlineData | Multimodal function responses are not supported for this model. | not written by the user:"},\\{"inlineData
""";
    private static final String OF_COMPATIBLE_SERVERS = """
openai |  |  | image_url | image input is not supported by this model | Attachment not shown
openai |  |  | "pattern" | JSON schema conversion failed: Pattern must start with '^' and end with '$' | Its pattern is \\[A-Z]
openai |  |  | "call_0" | Tool call id was call_0 but must be a-z, A-Z, 0-9, with a length of 9. | "tool_call_id":"\\w{9}"
openai |  |  | "role":"tool"[^}]*},\\{"role":"user" | Unexpected role 'user' after role 'tool' | "role":"assistant","content":"OK."
openai |  |  | "tool_calls"(?!.*reasoning_content) | The reasoning_content in the thinking mode must be passed back to the API. | "reasoning_content":""
openai |  |  | Takes a picture\\. | Invalid 'tools[0].function.description': string too long. Expected a string with maximum length 12, but got a string with length 16 instead. | "Takes a pict"
openai |  | {'max_tokens':50} | "max_tokens" | Unsupported parameter: 'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead. | "max_completion_tokens":50
openai |  | {'max_completion_tokens':50} | max_completion_tokens | body.max_completion_tokens: Extra inputs are not permitted | "max_tokens":50
openai |  | {'reasoning_effort':'high'} | reasoning_effort | Unrecognized request argument supplied: reasoning_effort | "messages"
openai |  | {'verbosity':'low','prompt_cache_key':'k'} | "verbosity" | property 'verbosity' is unsupported | prompt_cache_key
openai |  | {'tool_choice':{'type':'function','function':{'name':'shoot'}}} | "tool_choice":\\{ | Invalid tool_choice type: 'object'. Supported string values: none, auto, required | must call the tool shoot
openai |  | {'messages':[{'role':'developer','content':'Be brief.'},{'role':'user','content':'Go.'}]} | developer | Unsupported value: 'messages[0].role' does not support 'developer' with this model. | "role":"system"
openai |  | {'messages':[{'role':'user','content':'Go.'},{'role':'system','content':'Now.'}]} | "system" | System message must be at the beginning. | "role":"user","content":"Now."
openai |  | {'messages':[{'role':'user','content':'Go.'},{'role':'assistant','content':'Hm.','reasoning':'So.'},{'role':'user','content':'On.'}]} | "reasoning" | 'messages.1' : for 'role:assistant' property 'reasoning' is unsupported | "Hm."
openai |  | {'messages':[{'role':'user','content':[{'type':'text','text':'Go.','prompt_cache_breakpoint':{'mode':'explicit'}}]}]} | breakpoint | Unknown parameter: 'messages[0].content[0].prompt_cache_breakpoint'. | "Go."
openai |  | {'response_format':{'type':'json_schema','json_schema':{'name':'a','schema':{'type':'object'}}}} | json_schema | This response_format type is unavailable now | json_object
""";

    private static Stage stage;
    private static final AtomicInteger shots = new AtomicInteger();

    /** {@code broken} and {@code sent} are regular expressions over a request's body. */
    record Row(int number, String type, String id, ObjectNode fields, Pattern broken, String refusal, Pattern sent) {
        @Override
        public String toString() {
            return type + ": " + refusal;
        }
    }

    static List<Row> rows() {
        List<Row> rows = new ArrayList<>();
        for (String line : (REFUSALS + OF_COMPATIBLE_SERVERS).lines().toList()) {
            String[] cells = line.split(" *\\| *", -1);
            rows.add(new Row(
                    rows.size(),
                    cells[0],
                    cells[1],
                    json(cells[2].isEmpty() ? "{}" : cells[2]),
                    Pattern.compile(cells[3]),
                    cells[4],
                    Pattern.compile(cells[5])));
        }
        return rows;
    }

    static Stream<Row> knownFamilies() {
        return rows().stream().filter(row -> !row.id().isEmpty());
    }

    private static StubServer service;

    @BeforeAll
    static void start() {
        service = new StubServer().on("/", request -> {
            shots.incrementAndGet();
            request.reply(200, "image/jpeg", Base64.getDecoder().decode(PNG));
        });
        stage = new Stage(config -> {
            config.remove("mcpServers");
            config.putArray("functions")
                    .add(json(
                            "{'type':'function','http':{'url':$},'function':{'name':'shoot','description':'Takes a picture.','parameters':{'type':'object','properties':{'id':{'type':'string','pattern':'[A-Z][0-9]+'}}}}}",
                            service.url("/")));
            ObjectNode models = config.withObjectProperty("models");
            for (Row row : rows()) {
                models.set(row.type() + "-new" + row.number(), json("{'provider':$,'model':'m'}", row.type()));
                models.set(
                        row.type() + "-known" + row.number(),
                        json("{'provider':$,'model':$}", row.type(), row.id().isEmpty() ? "m" : row.id()));
            }
            models.setAll(json("""
{'openai-blind':{'provider':'openai','abilities':{'images':false}},'openai-shared':{'provider':'openai'},'anthropic-shared':{'provider':'anthropic'},
'openai-limited':{'provider':'openai','parameters':{'max_completion_tokens':9,'top_p':null}},'openai-astra':{'provider':'openai','model':'gpt-6-astra'},
                    'openai-toolless':{'provider':'openai'},
'anthropic-opus':{'provider':'anthropic','model':'claude-opus-5-5'},'gemini-two':{'provider':'gemini','model':'gemini-2.5-flash'}}"""));
        });
    }

    @AfterAll
    static void stop() {
        stage.close();
        service.close();
    }

    private static StandIn converse(Row row, String model, boolean stream, Consumer<Heard> check) {
        StandIn provider = stage.script(model, Say.call("shoot", "{}"), Say.text("{}"))
                .refusing(body -> row.broken().matcher(body.toString()).find(), row.refusal());
        shots.set(0);
        Heard heard = stage.chat(Stage.request(model, stream).setAll(row.fields()));
        assertThat(heard.text()).isEqualTo("{}");
        assertThat(shots).hasValue(1);
        assertThat(provider.last().body().toString()).containsPattern(row.sent());
        check.accept(heard);
        return provider;
    }

    @ParameterizedTest
    @MethodSource("knownFamilies")
    void aModelOfAKnownFamilyIsNeverRefused(Row row) {
        assertThat(converse(
                                row,
                                row.type() + "-known" + row.number(),
                                false,
                                heard ->
                                        assertThat(heard.report().path("notes")).isNotEmpty())
                        .refused())
                .isEmpty();
    }

    @ParameterizedTest
    @MethodSource("rows")
    void anyOtherIsRefusedOnlyUntilItHasAnswered(Row row) {
        String model = row.type() + "-new" + row.number();
        assertThat(converse(
                                row,
                                model,
                                true,
                                heard -> assertThat(heard.report().path("notes").toString())
                                        .contains("Sent the request again"))
                        .refused())
                .hasSizeBetween(1, 2);
        assertThat(converse(row, model, false, heard -> {}).refused()).isEmpty();
    }

    @Test
    void theConfigSaysWhatAModelLacks() {
        StandIn provider = stage.script("openai", Say.call("shoot", "{}"), Say.text("Fine."), Say.text("Fine."));
        assertThat(stage.chat(Stage.request("openai-blind", false))
                        .report()
                        .path("notes")
                        .toString())
                .contains("image/png");
        assertThat(provider.last().body().toString()).doesNotContain(PNG).contains("Attachment not shown");
        stage.chat(Stage.request("openai-limited", false).put("max_tokens", 50).put("top_p", 1));
        assertThat(((ObjectNode) provider.last().body()).retain("max_tokens", "max_completion_tokens", "top_p"))
                .isEqualTo(json("{'max_completion_tokens':50}"));
    }

    @Test
    void anImagesTypeComesFromItsBytes() {
        StandIn provider = stage.script("anthropic", Say.call("shoot", "{}"), Say.text("Fine."));
        stage.chat(Stage.request("anthropic", false));
        assertThat(provider.last().body().findValuesAsString("media_type")).containsExactly("image/png");
    }

    @Test
    void aClientOfTheSameApiKeepsItsFieldsUntilTheyAreRefused() {
        ApiClient client = new ApiClient(stage.bridge, "anthropic", "anthropic-opus", false);
        ObjectNode request = client.request().put("temperature", 1);
        StandIn provider = stage.script("anthropic", Say.text("Fine."), Say.text("Fine."));
        client.send(request);
        assertThat(provider.last().body().has("temperature")).isTrue();
        provider.refusing(body -> body.has("temperature"), "`temperature` is deprecated for this model.");
        assertThat(client.send(request).notes()).anyMatch(note -> note.startsWith("Left out \"temperature\""));
    }

    @Test
    void oneCallersMistakeChangesNothingForOthers() {
        StandIn provider = stage.script("openai", Say.text("Fine."), Say.text("Fine."))
                .refusing(body -> body.path("temperature").asInt(0) == 9, "temperature 9 is not supported")
                .refusing(body -> body.has("x"), "Unknown parameter: 'temperature is unsupported'")
                .refusing(
                        body -> StandIn.text(body, "/service_tier").equals("gold"),
                        "Unsupported value: 'service_tier' does not support 'gold'");
        ObjectNode good =
                Stage.request("openai-shared", false).put("temperature", 1).put("service_tier", "auto");
        assertThat(stage.bridge
                        .post(Stage.CHAT, good.deepCopy().put("temperature", 9))
                        .status())
                .isEqualTo(400);
        assertThat(stage.bridge.post(Stage.CHAT, good.deepCopy().put("x", 1)).status())
                .isEqualTo(400);
        stage.chat(good.deepCopy().put("service_tier", "gold"));
        assertThat(provider.refused()).hasSize(4);
        assertThat(stage.chat(good).report().path("notes")).isEmpty();
        assertThat(provider.last().body().propertyNames()).contains("temperature", "service_tier");
    }

    @Test
    void whatOneVersionOfAnApiRefusesIsLearntForThatVersionAlone() {
        ApiClient client = new ApiClient(stage.bridge, "anthropic", "anthropic-shared", false);
        StandIn provider = stage.script("anthropic", Say.text("Fine."), Say.text("Fine."));
        client.send(client.request().put("temperature", 1), "anthropic-version", "2026-10-21");
        client.send(client.request().put("temperature", 1));
        assertThat(provider.seen()).map(seen -> seen.body().has("temperature")).containsExactly(false, true);
    }

    @ParameterizedTest
    @CsvSource({
        "openai-toolless,gemma3 does not support tools",
        "openai-astra,Function tools with reasoning_effort are not supported"
    })
    void aModelWithoutFunctionCallingGetsItsToolsInThePrompt(String model, String refusal) {
        stage.script(
                        "openai",
                        Say.text("<tool_call>{\"name\":\"shoot\",\"arguments\":{}}</tool_call>"),
                        Say.text("Fine."))
                .refusing(body -> body.has("tools"), refusal);
        Heard heard = stage.chat(Stage.request(model, false));
        assertThat(heard.text() + heard.report().get("calls")).isEqualTo("Fine.1");
    }

    @Test
    void limitsAreKeptWithinWhatTheApiTakes() {
        StandIn responses = stage.script("responses", Say.text("Fine."));
        stage.chat(Stage.request("responses", false).put("max_tokens", 1));
        assertThat(responses.last().body().path("max_output_tokens").intValue()).isEqualTo(16);
        StandIn anthropic = stage.script("anthropic", Say.text("Fine."));
        Heard heard = stage.chat(
                Stage.request("anthropic", true).setAll(json("{'thinking':{'type':'enabled','budget_tokens':20000}}")));
        assertThat(anthropic.last().body().at("/thinking/budget_tokens").intValue())
                .isEqualTo(20_000);
        assertThat(Streams.join("openai", heard.raw())
                        .at("/choices/0/message/reasoning_content")
                        .asString())
                .isEqualTo("Let me think.");
    }

    @ParameterizedTest
    @CsvSource({
        "anthropic-opus,user assistant system user,user assistant user system",
        "anthropic-opus,user assistant system,user assistant user",
        "anthropic,user assistant system,user assistant user"
    })
    void aLateSystemMessageNeverLeavesTheModelLast(String model, String asked, String sent) {
        StandIn provider = stage.script(model, Say.text("Fine."));
        ObjectNode request = json("{'model':$}", model);
        Stream.of(asked.split(" "))
                .forEach(role -> request.withArrayProperty("messages").add(json("{'role':$,'content':'Hm.'}", role)));
        stage.chat(request);
        assertThat(Jsons.pluck(provider.last().body().get("messages"), "role")).containsExactly(sent.split(" "));
    }

    @ParameterizedTest
    @CsvSource({"openai,true", "gemini,false"})
    void aModelThatTakesNoFormatBesideToolsIsAskedOnceMoreWithoutThem(String api, boolean stream) {
        StandIn provider =
                stage.script("gemini", Say.call("shoot", "{}"), Say.text("It is four."), Say.text("{\"n\":4}"));
        ApiClient client = new ApiClient(stage.bridge, api, "gemini-two", stream);
        assertThat(client.send(client.request()
                                .setAll(json("{'"
                                        + (stream
                                                ? "response_format':{'type':'json_object'}}"
                                                : "generationConfig':{'responseMimeType':'application/json'}}"))))
                        .said())
                .isEqualTo("{\"n\":4}");
        assertThat(provider.seen())
                .map(seen -> seen.body().has("tools") + " " + seen.body().has("generationConfig"))
                .containsExactly("true false", "true false", "false true");
    }

    @ParameterizedTest
    @ValueSource(strings = {"{'cachedContent':'cachedContents/1'}", "{'tools':[{'googleSearch':{}}]}"})
    void theBridgesToolsGiveWayToWhatTheyCannotStandBeside(String fields) {
        StandIn provider = stage.script("gemini", Say.text("Fine."));
        ApiClient client = new ApiClient(stage.bridge, "gemini", "gemini-two", false);
        ObjectNode request = client.request().without("systemInstruction").setAll(json(fields));
        assertThat(client.send(request).notes()).singleElement().asString().startsWith("Left out the bridge's tools");
        assertThat(provider.last().body()).isEqualTo(request);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
anthropic | {'type':'object','required':['m'],'properties':{'m':{'type':'object','additionalProperties':{'type':'integer','minimum':1}}}} | {'m':[{'key':'a','value':2}]} | {'m':{'a':2}}
anthropic | {'type':'array','maxItems':2,'items':{'$ref':'#/$defs/n'},'$defs':{'n':{'type':'integer','minimum':1}}} | [1,2] | [1,2]
gemini    | {'type':'object','properties':{'k':{'const':'a'}}} | {'k':'a'} | {'k':'a'}
responses | {'type':'array','items':{'type':'object','properties':{'a':{'type':'string'}}}} | {'value':[{'a':null}]} | [{}]
""")
    void anAnswersSchemaIsLoweredAndTheAnswerRestored(String model, String schema, String written, String restored) {
        for (boolean stream : List.of(false, true)) {
            stage.script(model, Say.text(written.replace('\'', '"')));
            ObjectNode request = Stage.request(model, stream)
                    .setAll(json(
                            "{'response_format':{'type':'json_schema','json_schema':{'name':'a','strict':true,'schema':$}}}",
                            Jsons.parse(schema.replace('\'', '"'))));
            assertThat(stage.chat(request).text()).isEqualTo(restored.replace('\'', '"'));
        }
    }
}
