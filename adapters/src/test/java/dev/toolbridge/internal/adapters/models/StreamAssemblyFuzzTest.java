package dev.toolbridge.internal.adapters.models;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.adapters.anthropic.MessagesApi;
import dev.toolbridge.internal.adapters.gemini.GenerateApi;
import dev.toolbridge.internal.adapters.openai.ChatApi;
import dev.toolbridge.internal.adapters.prompt.TextCalls;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.responses.ResponsesApi;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

/** Whatever events a provider sends, one a line, they make a reply or a {@link ModelException}. */
class StreamAssemblyFuzzTest {
    private static final List<ProviderApi> PROVIDERS =
            List.of(ChatApi.INSTANCE, ResponsesApi.INSTANCE, MessagesApi.INSTANCE, GenerateApi.INSTANCE);

    /** Each block starts once, grows only while it is open, and can be written out. */
    private static ReplyReader.Expected expecting(boolean tags) {
        return new ReplyReader.Expected(
                tags, new TextCalls(name -> Json.object(), text -> false, true), true, true, () -> "prefix");
    }

    private static EventSink orderly() {
        Set<Integer> open = new HashSet<>();
        return event -> {
            if (event instanceof Event.BlockStarted start) {
                assertThat(open.add(start.index())).isTrue();
            } else if (event instanceof Event.BlockEnded end) {
                assertThat(open.remove(end.index())).isTrue();
                assertThat(end.block().content()).isNotNull();
            }
        };
    }

    static Stream<byte[]> seeds() {
        return Stream.of("""
                        {"choices":[{"delta":{"role":"assistant","content":"<tool_call>{","reasoning":"r"},"logprobs":{"content":[]}}]}
                        {"choices":[{"delta":{"tool_calls":[{"index":0,"id":"a","function":{"name":"f","arguments":"{"}}]}}]}
                        {"choices":[{"delta":{"tool_calls":[{"index":0,"function":{"arguments":"}"}}]},"finish_reason":"tool_calls"}],"usage":{"prompt_tokens":1,"completion_tokens":2}}""", """
                        {"type":"response.output_text.delta","delta":"a"}
                        {"type":"response.output_item.done","output_index":0,"item":{"type":"function_call","call_id":"a","name":"f","arguments":"{}"}}
                        {"type":"response.completed","response":{"status":"completed","output":[{"type":"message","role":"assistant","content":[{"type":"output_text","text":"a"}]}],"usage":{"input_tokens":1}}}""", """
                        {"type":"message_start","message":{"role":"assistant","content":[],"usage":{"input_tokens":1}}}
                        {"type":"content_block_start","index":0,"content_block":{"type":"text","text":""}}
                        {"type":"content_block_delta","index":0,"delta":{"type":"text_delta","text":"a"}}
                        {"type":"content_block_start","index":1,"content_block":{"type":"tool_use","id":"a","name":"f","input":{}}}
                        {"type":"content_block_delta","index":1,"delta":{"type":"input_json_delta","partial_json":"{}"}}
                        {"type":"message_delta","delta":{"stop_reason":"tool_use"},"usage":{"output_tokens":2}}
                        {"type":"message_stop"}""", """
                        {"candidates":[{"content":{"role":"model","parts":[{"text":"a","thought":true},{"text":"b"}]}}]}
                        {"candidates":[{"content":{"parts":[{"functionCall":{"name":"f","args":{}},"thoughtSignature":"s"}]},"finishReason":"STOP"}],"usageMetadata":{"promptTokenCount":1}}""", "{\"error\":{\"code\":429,\"message\":\"m\",\"type\":\"t\"}}")
                .map(stream -> stream.getBytes(UTF_8));
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void anyEvents(byte[] stream) {
        List<JsonNode> events;
        try {
            events = stream == null
                    ? List.of()
                    : new String(stream, UTF_8).lines().map(Json::parse).toList();
        } catch (MalformedJsonException notEvents) {
            return;
        }
        for (ProviderApi provider : PROVIDERS) {
            assemble(provider, new ReplyReader(provider, orderly(), expecting(false)), events);
            assemble(provider, new ReplyReader(provider, orderly(), expecting(true)), events);
        }
    }

    private static void assemble(ProviderApi provider, ReplyReader reader, List<JsonNode> events) {
        try {
            events.forEach(event -> reader.event(event.deepCopy()));
            ModelTurn turn = reader.streamed();
            assertThat(turn.calls())
                    .noneMatch(call ->
                            call.id().isEmpty() && provider.dialect(false).ids().required());
            assertThat(turn.usage() == null
                            || (turn.usage().input() >= 0 && turn.usage().output() >= 0))
                    .as("no count is negative")
                    .isTrue();
        } catch (ModelException refused) {
            assertThat(refused.getMessage()).isNotNull();
        }
    }
}
