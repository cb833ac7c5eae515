package dev.toolbridge.conformance.runner;

import static dev.toolbridge.conformance.runner.Fault.fault;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.internal.conformance.bridge.BridgeSuite;
import dev.toolbridge.internal.conformance.bridge.StandIns;
import dev.toolbridge.internal.conformance.bridge.Target;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.CheckResult;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** The broken bridge is the real one with a fault injector on each side. */
@Order(2)
class BridgeSuiteTest extends SuiteProof {
    private static final String CALL = "tools/call|^POST /functions";

    private List<Check> checks;

    @BeforeAll
    void start() {
        StandIns standIns = new StandIns("127.0.0.1", 0, transcript);
        checks = closedAtTheEnd(new BridgeSuite(standIns, http, Waiting.TIMEOUT, this::startBridge))
                .open();
    }

    private Target startBridge(JsonNode config) {
        String standIns = config.at("/mcpServers/conformance/url").asString().replace("/mcp", "");
        FaultInjector back = withFaults(Fault.Hop.BACK, standIns);
        TestBridge bridge = closedAtTheEnd(TestBridge.serve(
                Jsons.parse(config.toString().replace(standIns, back.url("").toString()))));
        FaultInjector front = withFaults(Fault.Hop.FRONT, bridge.url("").toString());
        return () -> front.url("");
    }

    /** A route remembers only the tools' names, and no fault for a call changes those. */
    @Override
    <T> T withChecks(Function<List<Check>, T> work) {
        return work.apply(checks);
    }

    @Override
    List<Fault> faults() {
        return List.of(
                fault("tools", "_bare is missing").toCaller("([_-])bare", "$1gone"),
                fault("names", "two tools").toCaller("_bare", "_echo"),
                fault("(openai|responses|anthropic|gemini|chat|chat-stream).names", "does not match")
                        .toCaller("_bare", " bare"),
                fault("description", "it reads").toCaller("Second line", ""),
                fault("schema", "/maximum is missing").toCaller("'maximum'", "'x'"),
                fault("schema-references", "is gone").toCaller("postcode", "x"),
                fault("(relay|functions)-.*.schema-references", "leads nowhere").toCaller("'\\$defs'", "'x'"),
                fault("metadata", "readOnlyHint").toCaller("readOnlyHint", "x"),
                fault("call|error-text", "ran 2 times").when(CALL).repeatsBackRequests(),
                fault("name-mapped", "went to").when(CALL).backRequest("providers_b", "providers_a"),
                fault("arguments-text", "/text").when(CALL).backRequest("東京", "??"),
                fault("arguments-lookalikes", "/text is 7").when(CALL).backRequest("'007'", "7"),
                fault("arguments-empty", "/note is missing").when(CALL).backRequest("'note':null,", ""),
                fault("arguments-nested", "/order/lines/0")
                        .when(CALL)
                        .backRequest("\\[(\\{.*?}),(\\{.*?})]", "[$2,$1]"),
                fault("arguments-numbers", "/count").when(CALL).backRequest("9007199254740993", "9007199254740992"),
                fault("arguments-large", "/text").when(CALL).backRequest("large25000", ""),
                fault("arguments-none", "/input").when(CALL).backRequest("\\{}", "{'input':''}"),
                fault("arguments-cut-off", "was run")
                        .request("only the fi", "$0\\\\'}")
                        .backResponse("only the fi", "$0\\\\'}"),
                fault("result-text", "/text").when(CALL).backResponse("東京", "??"),
                fault("result-blocks", "/text").when(CALL).backResponse("block-two", ""),
                fault("result-structured", "/text").when(CALL).backResponse("'carrier':'slow-boat'", ""),
                fault("result-numbers", "/text").when(CALL).backResponse("9007199254740993", "9007199254740992"),
                fault("result-image", "/raw").when(CALL).backResponse("yH5BAE", "AAAAAA"),
                fault("result-resources", "/raw").when(CALL).backResponse("embedded-words", ""),
                fault("result-large", "/text").when(CALL).backResponse("large25000", ""),
                fault("result-empty|error-apart", "/error is true")
                        .when(CALL)
                        .backResponse("'result':\\{'content'", "'result':{'isError':true,'content'")
                        .backResponse("^200(?![\\s\\S]*jsonrpc)", "422"),
                fault("error-text", "/text").when(CALL).backResponse("the shelf is bare", "oops"),
                fault("error-flag|error-said", "/error is false")
                        .when(CALL)
                        .backResponse("'isError':true,", "")
                        .backResponse("^500", "200"),
                fault("error-protocol", "/text").when(CALL).backResponse("no such warehouse", "oops"),
                fault("error-unknown-tool", "was run").request("tb_no_such_tool", "tbf_echo"),
                fault("ids", "0 results came under the id 007").toCaller("'007'", "'7'"),
                fault("ids-out-of-order", "in the result of call_1")
                        .toCaller("call_1", "call_x")
                        .toCaller("call_3", "call_1")
                        .toCaller("call_x", "call_3"),
                fault("ids-callers", "tag-0").when(CALL).backResponse("tag-\\d+", "tag-0"),
                fault("answer", "the answer reads").response("🙂", "?"),
                fault("(chat|chat-stream).own-calls-hidden", "holds tool_calls")
                        .response("'content':'All", "'tool_calls':[{'index':0,'id':'call_1'}],$0"),
                fault("chat-(responses|anthropic|gemini).*.own-calls-hidden", "holds tool_calls")
                        .response("'type':'message',('id':'msg_tb)", "'type':'function_call',$1")
                        .response("'type':'text',", "'type':'tool_use',")
                        .response("'parts':\\[", "$0{'functionCall':{}},"),
                fault("mixed-turn", "the model got the results").backRequest("sunny", ""),
                fault("one-stream", "the stream")
                        .response(
                                "data: .*(finish_reason':'|finishReason|message_stop|response\\.created).*\\n\\n",
                                "$0$0")
                        .response("event: response.created\\n.*\\n\\n.*\\n\\n", ""),
                fault("client-tools", "/name").response("client_own_tool", "other"),
                fault("history", "/reasoning_content").backRequest("reasoning_content", "x"),
                fault("provider-error", "without the reason").response("declines", ""));
    }

    @Test
    void routesThatABridgeLacksAreSkipped() {
        List<CheckResult.Status> statuses = under(
                Fault.none().when("^\\w+ /v1/").response("^\\d+", "404"),
                all -> all.stream()
                        .filter(check -> check.name().matches("bridge\\.(openai|relay-handshake)\\.(tools|names)"))
                        .map(check -> judge.run(check).status())
                        .toList());
        assertThat(statuses)
                .containsExactly(
                        CheckResult.Status.SKIP,
                        CheckResult.Status.SKIP,
                        CheckResult.Status.PASS,
                        CheckResult.Status.PASS);
    }
}
