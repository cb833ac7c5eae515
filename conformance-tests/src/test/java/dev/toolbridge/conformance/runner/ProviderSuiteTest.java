package dev.toolbridge.conformance.runner;

import static dev.toolbridge.conformance.runner.Fault.fault;
import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.CheckResult;
import dev.toolbridge.internal.conformance.models.Apis;
import dev.toolbridge.internal.conformance.provider.Endpoint;
import dev.toolbridge.internal.conformance.provider.ProviderSuite;
import java.net.URI;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class ProviderSuiteTest extends ProviderSuiteProof {
    private final FaultInjector injector = withFaults(Fault.Hop.FRONT, provider.url(""));

    @Override
    <T> T withChecks(Function<List<Check>, T> work) {
        return work.apply(checksOf(injector.url("/v1")));
    }

    @Override
    List<Fault> faultsOfTheApi() {
        return List.of(
                fault("envelope", "/created").response("'created'", "'made'"),
                fault("error-shape", "/error").response("'error'", "'detail'"),
                fault("message", "/message/role").response("'assistant'", "'bot'"),
                fault("calls", "/tool_calls is missing").request("'tools'", "'x'"),
                fault("call-id", "/id is missing").response("'id':'call_\\d+',", ""),
                fault("call-shape", "/type is missing").response("'type':'function',", ""),
                fault("plain.call-shape", "/arguments").response("'arguments':'", "'arguments':{},'x':'"),
                fault("finish-reason", "is \"stop\", expected \"tool_calls\" or \"length\" or")
                        .response("'finish_reason':'tool_calls'", "'finish_reason':'stop'"),
                fault("no-arguments", "JSON in a string").response("'\\{}'", "''"),
                fault("no-markup", "<tool_call>").response("'content':null", "'content':'<tool_call>'"),
                fault("parallel-off", "an array of 1").request("parallel_tool_calls", "x"),
                fault("choice-none|choice-required|choice-named", "/tool_calls").request("tool_choice", "x"),
                fault("ids-unique|ids-fresh", "call_0").response("call_\\d+", "call_0"),
                fault("result-accepted", "HTTP 400").when("'role':'tool'").response("^200", "400"),
                fault("done", "not [DONE]").response("data: \\[DONE]", ""),
                fault("done", "application/json came")
                        .when("'stream'")
                        .response("text/event-stream", "application/json"),
                fault("chunks", "/object").response("\\.chunk", ""),
                fault("chunks", "id changes").response("chatcmpl-1(.*'finish_reason':'tool)", "chatcmpl-2$1"),
                fault("delta-index", "two ids").response("'index':1", "'index':0"),
                fault("delta-index", "/index is missing").response("('tool_calls':\\[\\{)'index':\\d,", "$1"),
                fault("delta-from-zero", "[1, 2]").response("('tool_calls':\\[\\{'index':)0", "$12"),
                fault("delta-once", "/function/name came")
                        .response("\\{'arguments'", "{'name':'get_order','arguments'"),
                fault("finish-last", "went on").response("'finish_reason':null", "'finish_reason':'tool_calls'"),
                fault("usage", "/usage").request("include_usage", "x"));
    }

    @Test
    void aModelThatNeverCallsBreaksOnlyWhatTheApiPromises() {
        assertThat(outcomesUnder(Fault.none().request("'tools'", "'x'")))
                .filteredOn(outcome -> outcome.status() == CheckResult.Status.FAIL)
                .extracting(outcome -> outcome.check().name().replaceAll(".*\\.", ""))
                .containsOnly("choice-required", "choice-named");
    }

    @Test
    void aRateLimitIsNoFailure() {
        assertThat(outcomesUnder(Fault.none().when("'tools'").response("^200", "429\nretry-after: 0")))
                .extracting(CheckResult::status)
                .contains(CheckResult.Status.SKIP)
                .doesNotContain(CheckResult.Status.FAIL);
    }

    @Test
    void theBridgeIsASoundProviderToo() {
        try (TestBridge bridge =
                TestBridge.serve(json("{'providers':{'p':{'type':'openai','baseUrl':$}}}", provider.url("/v1")))) {
            assertThat(brokenOrSkipped(runAll(checksOf(bridge.url("/v1"))))).isEmpty();
        }
    }

    private List<Check> checksOf(URI url) {
        return new ProviderSuite(new Endpoint(Apis.OPENAI, url, "m", json("{}")), http, transcript).open();
    }
}
