package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.node.ObjectNode;

/** What holds for every type of provider, streamed and not. */
@ExtendWith(Stage.Shared.class)
@ParameterizedClass
@CsvSource({
    "openai,false",
    "openai,true",
    "responses,false",
    "responses,true",
    "anthropic,false",
    "anthropic,true",
    "gemini,false",
    "gemini,true"
})
record ToolLoopTest(String type, boolean stream, Stage stage) {

    private ObjectNode request() {
        return Stage.request(type, stream);
    }

    private static Say tide(String bay) {
        return Say.call("get_tide", "{'bay':'" + bay + "'}");
    }

    @Test
    void runsEveryRoundBehindOneAnswer() {
        StandIn provider = stage.script(
                type,
                Say.text("Looking.").and("get_tide", "{'bay':'Ærø 🌊'}").and("roll_die", "{}"),
                Say.call("mcp__echo", "{'id':8123456789012345679}")
                        .and("get_tide", "{}")
                        .and("nothing", "{}"),
                Say.text("High \"tide\" 🌊\nat noon."));
        Heard heard = stage.chat(request());

        assertThat(heard.text()).isEqualTo((stream ? "Looking.\n\n" : "") + "High \"tide\" 🌊\nat noon.");
        assertThat(heard.finish()).isEqualTo("stop");
        assertThat(heard.raw()).doesNotContain("get_tide", "tool_calls", StandIn.SIGNATURE_START);
        assertThat(heard.usage().path("prompt_tokens").intValue()).isEqualTo(300);
        assertThat(heard.usage().path("completion_tokens").intValue()).isEqualTo(30);
        assertThat(heard.report()).isEqualTo(json("{'model':$,'rounds':3,'calls':5,'cost':0.36}", type));
        List<String> results = provider.last().results();
        assertThat(results).hasSize(5).startsWith("high in Ærø 🌊", "four");
        assertThat(results.get(2)).contains("8123456789012345679");
        assertThat(results.get(3)).contains("bay");
        assertThat(results.get(4)).contains("Unknown tool");
        assertThat(provider.last().body().toString()).doesNotContain("skip_thought");
    }

    @Test
    void splicesMixedTurnsBackIn() {
        StandIn provider = stage.script(
                type,
                tide("north"),
                Say.call("ask_user", "{'question':'Who?'}")
                        .and("get_tide", "{'bay':'south'}")
                        .and("ask_user", "{'question':'When?'}"),
                Say.call("ask_user", "{'question':'Sure?'}"),
                Say.text("Done."));
        ObjectNode request = request();
        request.putArray("tools").add(Stage.ASK_USER);

        Heard first = stage.chat(request);
        assertThat(first.finish()).isEqualTo("tool_calls");
        assertThat(first.calls().findValuesAsString("arguments"))
                .containsExactly("{\"question\":\"Who?\"}", "{\"question\":\"When?\"}");
        assertThat(first.raw()).doesNotContain("get_tide");
        ObjectNode second = first.answering(request, "Me", "Now");
        Heard last = stage.chat(stage.chat(second).answering(second, "Yes"));

        assertThat(last.text()).isEqualTo("Done.");
        assertThat(provider.last().results()).containsExactly("high in north", "Me", "high in south", "Now", "Yes");
        assertThat(stage.tides()).containsExactly("north", "south");
        assertThat(provider.last().body().toString()).doesNotContain("skip_thought");
    }

    @Test
    void servesLegacyFunctionsOneCallAtATime() {
        StandIn provider = stage.script(
                type,
                tide("north").and("ask_user", "{'question':'Who?'}").and("ask_user", "{'question':'When?'}"),
                Say.call("ask_user", "{'question':'When?'}"),
                Say.text("Done."));
        ObjectNode request = request();
        request.putArray("functions").add(Stage.ASK_USER.get("function"));

        Heard first = stage.chat(request);
        assertThat(first.finish()).isEqualTo("function_call");
        assertThat(first.message().has("tool_calls")).isFalse();
        ObjectNode second = first.answering(request, "Me");
        assertThat(stage.chat(stage.chat(second).answering(second, "Now")).text())
                .isEqualTo("Done.");
        assertThat(provider.last().results())
                .hasSize(4)
                .startsWith("high in north", "Me")
                .endsWith("Now");
        assertThat(provider.last().results().get(2)).contains("was not run");
    }

    @Test
    void forcesAToolInTheFirstRoundOnly() {
        StandIn provider = stage.script(type, tide("north"), Say.text("High."));
        stage.chat(request().set("tool_choice", json("{'type':'function','function':{'name':'get_tide'}}")));
        assertThat(provider.seen()).extracting(StandIn.Seen::choice).containsExactly("get_tide", "auto");

        provider.script(tide("north"), Say.text("High."));
        stage.chat(
                request()
                        .set(
                                "tool_choice",
                                json(
                                        "{'type':'allowed_tools','allowed_tools':{'mode':'required','tools':[{'type':'function','function':{'name':'get_tide'}}]}}")));
        assertThat(provider.seen()).extracting(StandIn.Seen::choice).containsExactly("required", "auto");
        assertThat(provider.last().tools()).containsExactly("get_tide");
    }

    @Test
    void asksForAFinalAnswerAfterTheLastRound() {
        StandIn provider = stage.script(
                type,
                tide("1"),
                tide("2"),
                tide("3"),
                tide("4"),
                tide("5"),
                Say.text("So far, high.").and("get_tide", "{'bay':'6'}"));
        Heard heard = stage.chat(request().set("toolbridge", json("{'maxRounds':50}")));

        assertThat(heard.text()).isEqualTo("So far, high.");
        assertThat(heard.report().path("stoppedBy").asString()).isEqualTo("maxRounds");
        assertThat(stage.tides()).containsExactly("1", "2", "3", "4", "5");
        assertThat(provider.last().choice()).isEqualTo("none");
        assertThat(provider.seen().stream().map(StandIn.Seen::tools).distinct()).hasSize(1);
    }

    @Test
    void endsALoopThatRepeatsItself() {
        StandIn provider = stage.script(
                type, tide("north"), Say.call("get_tide", "{ 'bay' : 'north' }"), tide("north"), tide("north"));
        Heard heard = stage.chat(request());

        assertThat(heard.report().path("stoppedBy").asString()).isEqualTo("maxRepeats");
        assertThat(heard.finish()).isEqualTo("length");
        assertThat(stage.tides()).hasSize(3);
        assertThat(provider.last().choice()).isEqualTo("none");
    }

    @Test
    void stopsAtTheCostCap() {
        stage.script(type, tide("1"), tide("2"), tide("3"));
        Heard heard = stage.chat(request().set("toolbridge", json("{'maxCostUsd':0.2}")));

        assertThat(heard.finish()).isEqualTo("length");
        assertThat(heard.report())
                .isEqualTo(json("{'model':$,'rounds':2,'calls':1,'cost':0.24,'stoppedBy':'maxCostUsd'}", type));
        assertThat(stage.tides()).containsExactly("1");
    }

    @Test
    void fallsBackOnEveryOtherTypeWithoutRunningAToolAgain() {
        for (String survivor : Stage.others(type)) {
            for (String other : Stage.others(type)) {
                stage.script(
                        other,
                        other.equals(survivor)
                                ? Say.text("High.")
                                : stage.provider(other).failure(503, "Down", "3600"));
            }
            StandIn first = stage.provider(type);
            stage.script(
                    type,
                    tide("north").and("roll_die", "{}"),
                    first.failure(429, "Slow down", "0"),
                    first.failure(529, "Overloaded", "0"));
            Heard heard = stage.chat(Stage.request(type + "-fallback", stream));

            assertThat(heard.text()).isEqualTo("High.");
            assertThat(heard.report().path("model").asString()).isEqualTo(survivor);
            assertThat(first.seen()).hasSize(3);
            assertThat(stage.provider(survivor).last().results()).containsExactly("high in north", "four");
            assertThat(stage.tides()).containsExactly("north");
        }
    }

    @Test
    void passesOtherErrorsOnInOpenAisShape() {
        StandIn provider = stage.provider(type);
        provider.script(provider.failure(403, "The key " + StandIn.KEY + " may not", "7"));
        Web.Answer answer = stage.bridge.post(Stage.CHAT, Stage.request(type + "-fallback", stream));

        assertThat(answer.status()).isEqualTo(403);
        assertThat(answer.header("Retry-After")).isEqualTo("7");
        assertThat(answer.json().at("/error/message").asString()).isEqualTo("The key [redacted] may not");
        assertThat(answer.json().get("error").propertyNames()).containsExactly("message", "type", "param", "code");
    }

    @Test
    void givesAModelWithoutFunctionCallingOrdinaryCalls() {
        String call = "<tool_call>\n{\"name\": \"%s\", \"arguments\": %s}\n</tool_call>\n";
        StandIn provider = stage.script(
                type,
                Say.text("1 < 2.\n" + call.formatted("get_tide", "{\"bay\": \"north\"}")
                        + "<tool_response>\nlow\n</tool_response> It is low."),
                Say.text(call.formatted("ask_user", "{\"question\": \"Who?\"}")),
                Say.text("High."));
        ObjectNode request = Stage.request(type + "-prompt", stream);
        request.putArray("tools").add(Stage.ASK_USER);

        Heard first = stage.chat(request);
        assertThat(first.text()).isEqualTo("1 < 2.");
        assertThat(first.calls().at("/0/function/name").asString()).isEqualTo("ask_user");
        assertThat(stage.chat(first.answering(request, "Mine")).text()).isEqualTo("High.");
        assertThat(provider.last().tools()).isEmpty();
        assertThat(provider.last().body().toString())
                .contains("Be brief.", "Tells the tide", "ask_user", "high in north", "Mine")
                .doesNotContain("It is low");
    }

    @Test
    void forcesAndEndsAPromptedLoopWithoutShowingATag() {
        StandIn provider = stage.script(
                type,
                Say.text("<tool_call>{\"name\": \"roll_die\"}</tool_call>"),
                Say.text(
                        "<tool_response>\nfour\n</tool_response>So, four.\n<tool_call>{\"name\": \"roll_die\"}</tool_call>"));

        Heard heard = stage.chat(Stage.request(type + "-prompt", stream)
                .setAll(json("{'tool_choice':'required','toolbridge':{'maxRounds':1}}")));

        assertThat(heard.text()).isEqualTo("four\nSo, four.");
        assertThat(heard.report().path("calls").intValue()).isOne();
        assertThat(provider.seen().get(0).body().toString()).contains("you must call a tool");
        assertThat(provider.last().body().toString()).contains("call no tool").doesNotContain("you must call");
    }

    @Test
    void keepsTheToolListWhileTheCatalogChanges() {
        String name = "new_" + type + stream;
        StandIn provider = stage.script(
                type,
                Say.call("mcp__grow", "{'name':'" + name + "','inputSchema':{'type':'object'}}"),
                new StandIn.Reacting(seen -> {
                    Waiting.soon().until(() -> stage.bridge.toolNames().contains("mcp__" + name));
                    return tide("north");
                }),
                Say.text("High."));

        stage.chat(request());

        assertThat(provider.seen()).hasSize(3);
        assertThat(provider.last().tools())
                .isEqualTo(provider.seen().get(0).tools())
                .doesNotContain("mcp__" + name);
    }

    @Test
    void offersTheSearchOnRequest() {
        StandIn provider = stage.script(
                type,
                Say.call("search_tools", "{'query':'tides','limit':1}"),
                Say.call("call_tool", "{'name':'get_tide','arguments':{'bay':'north'}}")
                        .and("get_tide", "{'bay':'south'}")
                        .and("call_tool", "{'name':'roll_die'}"),
                Say.text("High."));
        Heard heard = stage.chat(request(), "X-Toolbridge-Tool-Search", "on", "X-Toolbridge-Tools", "get_*,mcp__*");

        assertThat(heard.report().path("toolSearch").booleanValue()).isTrue();
        assertThat(provider.last().tools()).containsExactly("search_tools", "call_tool");
        List<String> results = provider.last().results();
        assertThat(Jsons.parse(results.get(0))
                        .at("/tools/0/inputSchema/required/0")
                        .asString())
                .isEqualTo("bay");
        assertThat(results.subList(1, 3)).containsExactly("high in north", "high in south");
        assertThat(results.get(3)).contains("Unknown tool \"roll_die\"");
    }

    @Test
    void answersASystemPromptAlone() {
        StandIn provider = stage.script(type, tide("north"), Say.text("High."));

        Heard heard = stage.chat(request().setAll(json("{'messages':[{'role':'system','content':'Tell the tide.'}]}")));

        assertThat(heard.text()).isEqualTo("High.");
        assertThat(provider.last().body().toString()).containsOnlyOnce("Tell the tide.");
    }
}
