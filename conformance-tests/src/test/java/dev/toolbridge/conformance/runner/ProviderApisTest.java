package dev.toolbridge.conformance.runner;

import static dev.toolbridge.conformance.runner.Fault.fault;
import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.models.Apis;
import dev.toolbridge.internal.conformance.provider.Endpoint;
import dev.toolbridge.internal.conformance.provider.ProviderSuite;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** The provider suite in the APIs other than Chat Completions. Their sound provider is the bridge, in front of one of that. */
class ProviderApisTest extends ProviderSuiteProof {
    private final FaultInjector back = withFaults(Fault.Hop.BACK, provider.url(""));
    private final TestBridge bridge = closedAtTheEnd(TestBridge.serve(json(
            "{'providers':{'p':{'type':'openai','baseUrl':$}}}", back.url("/v1").toString())));
    private final FaultInjector front =
            withFaults(Fault.Hop.FRONT, bridge.url("").toString());

    @Override
    <T> T withChecks(Function<List<Check>, T> work) {
        return work.apply(Apis.ALL.stream()
                .filter(api -> !api.equals(Apis.OPENAI))
                .flatMap(api -> new ProviderSuite(
                                new Endpoint(api, front.url("/v1"), "m", json("{}")), http, transcript)
                        .open().stream().map(check -> check.under("in." + api.name())))
                .toList());
    }

    @Override
    List<Fault> faultsOfTheApi() {
        return List.of(
                fault("envelope", "is missing").response("'(model|modelVersion)'", "'x'"),
                fault("error-shape", "/error").response("'error':", "'detail':"),
                fault("message", "/message/role").response("'role':'(assistant|model)'", "'role':'bot'"),
                fault("calls", "/tool_calls is missing").backRequest("'tools'", "'x'"),
                fault("call-id", "/id is missing").response("'(call_)?id':'\\w{9}'", "'x':0"),
                fault("call-shape", "/name is missing").response("'name':'get_order'", "'x':0"),
                fault("finish-reason", "is \"stop\"").response("'stop_reason':'tool_use'", "'stop_reason':'end_turn'"),
                fault("no-arguments", "/arguments")
                        .response("'(arguments|input|args|partial_json)':'?\\{}'?", "'$1':'[]'"),
                fault("no-markup", "<tool_call>").backResponse("'content':null", "'content':'<tool_call>'"),
                fault("parallel-off", "an array of 1").request("parallel_tool_(calls|use)", "x"),
                fault("choice-none|choice-required|choice-named", "/tool_calls").request("tool_choice|toolConfig", "x"),
                fault("ids-unique|ids-fresh", "call_0").response("id':'\\w{9}'", "id':'call_0'"),
                fault("result-accepted", "HTTP 400").when("marooned").response("^200", "400"),
                fault("usage", "/usage").response("'usage(Metadata)?'", "'x'"),
                fault("responses.*.events", "does not rise").response("'sequence_number':3", "'sequence_number':1"),
                fault("responses.*.events", "do not add up").response("'delta':'", "$0 "),
                fault("responses.*.events", "not response.completed").response("response.completed", "response.x"),
                fault("(responses|anthropic).*.events", "does not start")
                        .response("response.created|message_start", "x"),
                fault("(responses|anthropic).*.events", "under the index 0").response("index':1", "index':0"),
                fault("(responses|anthropic).*.events", "is not open")
                        .response("output_item.added|content_block_start", "x"),
                fault("(responses|anthropic).*.events", "[0, 1] open")
                        .response("output_item.done|content_block_stop", "x"),
                fault("anthropic.*.events", "does not end").response("message_stop", "x"),
                fault("gemini.*.events", "without a finishReason").response("finishReason", "x"),
                fault("gemini.*.events", "goes on").response("'index':0,", "$0'finishReason':'STOP',"));
    }

    @Test
    void theCommandTakesTheApiFromAFlagOrFromTheUrl() {
        assertThat(List.of(run("/v1beta", "--api=gemini"), run("/v1/messages", "--strict")))
                .allSatisfy(run ->
                        assertThat(run.status()).as(run.out() + run.err()).isZero())
                .satisfiesExactly(
                        run -> assertThat(run.out()).contains("m:generateContent"),
                        run -> assertThat(run.out()).contains("provider.stream.events"));
        assertThat(run("/v1", "--api=cohere").err())
                .contains("--api must be one of [openai, responses, anthropic, gemini]");
    }

    private Run run(String path, String flag) {
        return Run.toolbridge("conformance", "provider", "--model=m", "--url=" + bridge.url(path), flag);
    }
}
