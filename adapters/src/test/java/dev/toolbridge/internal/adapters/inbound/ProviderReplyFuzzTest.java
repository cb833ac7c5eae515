package dev.toolbridge.internal.adapters.inbound;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.adapters.models.ModelApis;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.fuzz.Damage;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

/** Whatever a provider answers with, a reply or a refusal to learn from, a client of any API gets an answer or the provider's fault. */
class ProviderReplyFuzzTest {
    private static final Damage DAMAGE = Damage.with("""
            role type id name content text thinking signature parts arguments input args call_id tool_calls function function_call refusal \
            annotations citations logprobs summary status incomplete_details finish_reason stop_reason finishReason usage usageMetadata \
            error message code param details retryDelay failed_generation inlineData groundingMetadata promptFeedback thought""", """
            [null, true, 0, -1, 1.5, 429, 1e400, 99999999999999999999, '', ' ', 'f', 'look', '{', '1s', 'user', 'text', 'length', 'max_tokens',
             'refusal', 'pause_turn', 'incomplete', 'failed', 'MALFORMED_FUNCTION_CALL', 'SAFETY', 'tool_use_failed', 'message', 'mcp_call',
             'server_tool_use', 'custom_tool_call', '<tool_call>{', [], [null], ['x'], [{}], {}, {'type':'text','text':'x'},
             {'prompt_tokens':-1,'input_tokens':9223372036854775807,'output_tokens':1,'promptTokenCount':1e30,'total_tokens':1},
             [{'type':'url_citation','url':'https://a.test','start_index':-1,'end_index':99}]]""");

    /** What the refusals that the bridge learns from are made of. */
    private static final List<String> WORDS = List.of("""
            Unsupported parameter:|is not supported|does not support|Unknown name|Invalid schema for function|must be|at most|maximum|\
            less than or equal to|Supported values are:|Use|instead|with|too long|context length|tokens|max_tokens|max_completion_tokens|\
            maxOutputTokens|temperature|seed|tools|tools[0]|tools.0.input_schema|function_declarations[9]|tool_choice|thinking|budget_tokens|\
            reasoning_effort|reasoning_content|signature|response_format|json_schema|strict|image|system|role|alternate|cache_control|\
            stream_options|messages[7]|messages.1.content.0|pattern|enum|'f'|'low'|`look`|"(["|^[a-z]{1,9}$|0|1|128|999999999|[1, 8]""".split("\\|"));

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void anyReply(byte[] input) {
        Choices choices = new Choices(input);
        int api = choices.nextInt(ModelApis.inbound().size());
        String model = choices.pick(InProcessBridge.MODELS);
        boolean streams = choices.nextInt(2) == 0;
        List<JsonNode> sent = new ArrayList<>();
        InProcessBridge bridge = new InProcessBridge(reply -> {
            boolean refuses = choices.nextInt(3) == 0;
            JsonNode body = DAMAGE.apply(refuses ? refusal(choices) : reply, 3, choices);
            sent.add(body);
            if (refuses) {
                throw ProviderErrors.of(
                        choices.pick(List.of(400, 422, 404, 429, 500)),
                        Json.text(body),
                        header -> null,
                        TestLoop.START);
            }
            return body;
        });

        Throwable failure = catchThrowable(() -> bridge.serve(
                ModelApis.inbound().get(api), RequestFuzzTest.request(api, model, streams), model, streams));

        assertThat(sent).isNotEmpty();
        if (failure != null && !(failure.getCause() instanceof ModelException)) {
            throw new AssertionError(model + " sent " + sent, failure);
        }
    }

    private static JsonNode refusal(Choices choices) {
        String message = Stream.generate(() -> choices.pick(WORDS))
                .limit(2 + choices.nextInt(6))
                .collect(Collectors.joining(" "));
        return Json.object()
                .set("error", json("{'type':'invalid_request_error'}").put("message", message));
    }
}
