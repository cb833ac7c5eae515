package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.anthropic.client.AnthropicClient;
import com.anthropic.client.okhttp.AnthropicOkHttpClient;
import com.anthropic.helpers.MessageAccumulator;
import com.anthropic.models.messages.Message;
import com.anthropic.models.messages.MessageCreateParams;
import com.google.genai.Client;
import com.google.genai.types.GenerateContentResponse;
import com.google.genai.types.HttpOptions;
import com.openai.client.OpenAIClient;
import com.openai.client.okhttp.OpenAIOkHttpClient;
import com.openai.helpers.ChatCompletionAccumulator;
import com.openai.helpers.ResponseAccumulator;
import com.openai.models.chat.completions.ChatCompletion;
import com.openai.models.chat.completions.ChatCompletionCreateParams;
import com.openai.models.responses.Response;
import com.openai.models.responses.ResponseCreateParams;
import dev.toolbridge.conformance.support.Web;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The stand-ins are worth trusting: each provider's own SDK reads its stand-in, and each refuses a broken history. */
class StandInsTest {
    private static final Say REPLY = Say.text("Looking 🌊").and("get_tide", "{'bay':'north'}");

    private static OpenAIClient openAi(StandIn provider) {
        return OpenAIOkHttpClient.builder()
                .baseUrl(provider.url("/v1"))
                .apiKey(StandIn.KEY)
                .build();
    }

    @Test
    void openAisSdkReadsChatCompletions() {
        try (StandIn provider = new ChatStandIn().script(REPLY, REPLY)) {
            OpenAIClient client = openAi(provider);
            ChatCompletionCreateParams params = ChatCompletionCreateParams.builder()
                    .model("m")
                    .addUserMessage("Go.")
                    .build();
            ChatCompletionAccumulator streamed = ChatCompletionAccumulator.create();
            try (var chunks = client.chat().completions().createStreaming(params)) {
                chunks.stream().forEach(chunk -> streamed.accumulate(chunk.validate()));
            }
            for (ChatCompletion reply : List.of(
                    streamed.chatCompletion(),
                    client.chat().completions().create(params).validate())) {
                var message = reply.choices().get(0).message();
                assertThat(message.content()).contains(REPLY.text());
                assertThat(message.toolCalls()
                                .orElseThrow()
                                .get(0)
                                .asFunction()
                                .function()
                                .arguments())
                        .isEqualTo("{\"bay\":\"north\"}");
            }
            client.close();
        }
    }

    @Test
    void openAisSdkReadsResponses() {
        try (StandIn provider = new ResponsesStandIn().script(REPLY, REPLY)) {
            OpenAIClient client = openAi(provider);
            ResponseCreateParams params =
                    ResponseCreateParams.builder().model("m").input("Go.").build();
            ResponseAccumulator streamed = ResponseAccumulator.create();
            StringBuilder text = new StringBuilder();
            try (var events = client.responses().createStreaming(params)) {
                events.stream()
                        .forEach(event -> streamed.accumulate(event)
                                .outputTextDelta()
                                .ifPresent(delta -> text.append(delta.validate().delta())));
            }
            assertThat(text).hasToString(REPLY.text());
            for (Response reply :
                    List.of(streamed.response(), client.responses().create(params))) {
                assertThat(reply.output().get(0).validate().asReasoning().encryptedContent())
                        .isPresent();
                assertThat(reply.output().get(2).validate().asFunctionCall().arguments())
                        .isEqualTo("{\"bay\":\"north\"}");
                assertThat(reply.usage().orElseThrow().inputTokens()).isEqualTo(100);
            }
            client.close();
        }
    }

    @Test
    void anthropicsSdkReadsMessages() {
        try (StandIn provider = new AnthropicStandIn().script(REPLY, REPLY)) {
            AnthropicClient client = AnthropicOkHttpClient.builder()
                    .baseUrl(provider.url(""))
                    .apiKey(StandIn.KEY)
                    .build();
            MessageCreateParams params = MessageCreateParams.builder()
                    .model("m")
                    .maxTokens(100)
                    .addUserMessage("Go.")
                    .build();
            MessageAccumulator streamed = MessageAccumulator.create();
            try (var events = client.messages().createStreaming(params)) {
                events.stream().forEach(streamed::accumulate);
            }
            for (Message reply : List.of(streamed.message(), client.messages().create(params))) {
                assertThat(reply.content().get(0).validate().asThinking().signature())
                        .isNotEmpty();
                assertThat(reply.content().get(1).validate().asText().text()).isEqualTo(REPLY.text());
                assertThat(reply.content()
                                .get(2)
                                .validate()
                                .asToolUse()
                                ._input()
                                .convert(Object.class))
                        .isEqualTo(Map.of("bay", "north"));
                assertThat(reply.usage().outputTokens()).isEqualTo(10);
            }
            client.close();
        }
    }

    @Test
    void googlesSdkReadsGenerateContent() {
        try (StandIn provider = new GeminiStandIn().script(REPLY, REPLY);
                Client client = Client.builder()
                        .vertexAI(false)
                        .apiKey(StandIn.KEY)
                        .httpOptions(
                                HttpOptions.builder().baseUrl(provider.url("")).build())
                        .build()) {
            List<GenerateContentResponse> streamed = new ArrayList<>();
            try (var chunks = client.models.generateContentStream("m", "Go.", null)) {
                chunks.forEach(streamed::add);
            }
            for (List<GenerateContentResponse> reply :
                    List.of(streamed, List.of(client.models.generateContent("m", "Go.", null)))) {
                var parts =
                        reply.stream().flatMap(chunk -> chunk.parts().stream()).toList();
                assertThat(parts.stream().flatMap(part -> part.text().stream()).collect(Collectors.joining()))
                        .isEqualTo(REPLY.text());
                assertThat(parts.stream()
                                .filter(part -> part.thoughtSignature().isPresent())
                                .map(part ->
                                        part.functionCall().orElseThrow().args().orElseThrow()))
                        .containsExactly(Map.of("bay", "north"));
            }
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            openai    | /v1/chat/completions | preceding call | {'messages':[{'role':'tool','tool_call_id':'a'}]}
            openai    | /v1/chat/completions | tool name      | {'tools':[{'function':{'name':'a.b'}}]}
            responses | /v1/responses | reasoning item        | {'input':[{'type':'function_call','id':'fc_1_1','call_id':'a'}]}
            responses | /v1/responses | additionalProperties  | {'tools':[{'name':'a','strict':true,'parameters':{'type':'object','properties':{}}}]}
            anthropic | /v1/messages  | signature             | {'max_tokens':1,'messages':[{'role':'assistant','content':[{'type':'thinking','signature':'x'}]}]}
            anthropic | /v1/messages  | No result             | {'max_tokens':1,'messages':[{'role':'assistant','content':[{'type':'tool_use','id':'a','input':{}}]}]}
            gemini    | /v1/models/m:generateContent | thought_signature | {'contents':[{'role':'user','parts':[{'text':'Go'}]},{'role':'model','parts':[{'functionCall':{'name':'a','args':{}}}]}]}
            """)
    void refusesWhatItsProviderRefuses(String type, String path, String reason, String body) {
        try (StandIn provider = StandIn.of(type).script(REPLY)) {
            Web.Answer answer = provider.post(path, json(body));
            assertThat(answer.status()).isEqualTo(400);
            assertThat(answer.body()).contains(reason);
        }
    }
}
