package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.openai.client.OpenAIClient;
import com.openai.client.okhttp.OpenAIOkHttpClient;
import com.openai.core.http.StreamResponse;
import com.openai.errors.InternalServerException;
import com.openai.errors.NotFoundException;
import com.openai.helpers.ChatCompletionAccumulator;
import com.openai.models.FunctionDefinition;
import com.openai.models.chat.completions.ChatCompletionChunk;
import com.openai.models.chat.completions.ChatCompletionCreateParams;
import com.openai.models.chat.completions.ChatCompletionMessage;
import com.openai.models.chat.completions.ChatCompletionStreamOptions;
import com.openai.models.chat.completions.ChatCompletionToolMessageParam;
import com.openai.models.models.Model;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** OpenAI's own clients, with nothing changed but the base URL. */
@ExtendWith(Stage.Shared.class)
record OpenAiClientsTest(Stage stage) {
    private static final StandIn.Step[] SCRIPT = {
        Say.call("mcp__echo", "{'word':'ping'}"),
        Say.text("One moment.").and("get_tide", "{'bay':'north'}").and("ask_user", "{'question':'Who?'}"),
        Say.text("High tide 🌊"),
        Say.text("Goodbye.")
    };

    static Stream<Arguments> everyWay() {
        return Stage.TYPES.stream().flatMap(type -> Stream.of(Arguments.of(type, false), Arguments.of(type, true)));
    }

    private OpenAIClient client() {
        return OpenAIOkHttpClient.builder()
                .baseUrl(stage.bridge.url("/v1").toString())
                .apiKey("unused")
                .responseValidation(true)
                .build();
    }

    @ParameterizedTest
    @MethodSource("everyWay")
    void theJavaClientHoldsAConversation(String type, boolean stream) {
        StandIn provider = stage.script(type, SCRIPT);
        OpenAIClient client = client();
        ChatCompletionCreateParams.Builder params = ChatCompletionCreateParams.builder()
                .model(type)
                .addUserMessage("How is the tide?")
                .addFunctionTool(FunctionDefinition.builder().name("ask_user").build());

        ChatCompletionMessage asking = send(client, params, stream);
        String id = asking.toolCalls().orElseThrow().get(0).asFunction().id();
        params.addMessage(asking)
                .addMessage(ChatCompletionToolMessageParam.builder()
                        .toolCallId(id)
                        .content("Me")
                        .build());
        ChatCompletionMessage answer = send(client, params, stream);
        assertThat(answer.content()).contains("High tide 🌊");
        assertThat(send(client, params.addMessage(answer).addUserMessage("Thanks."), stream)
                        .content())
                .contains("Goodbye.");

        assertThat(provider.last().results())
                .hasSize(3)
                .endsWith("high in north", "Me")
                .first()
                .asString()
                .contains("ping");
        client.close();
    }

    private static ChatCompletionMessage send(
            OpenAIClient client, ChatCompletionCreateParams.Builder params, boolean stream) {
        if (!stream) {
            return client.chat()
                    .completions()
                    .create(params.build())
                    .choices()
                    .get(0)
                    .message();
        }
        ChatCompletionAccumulator whole = ChatCompletionAccumulator.create();
        params.streamOptions(
                ChatCompletionStreamOptions.builder().includeUsage(true).build());
        try (StreamResponse<ChatCompletionChunk> chunks =
                client.chat().completions().createStreaming(params.build())) {
            chunks.stream().forEach(whole::accumulate);
        }
        return whole.chatCompletion().choices().get(0).message();
    }

    @Test
    void theJavaClientListsModelsAndDoesNotRepeatARequestWhoseToolsRan() {
        OpenAIClient client = client();
        assertThat(client.models().list().data()).extracting(Model::id).contains("auto", "small", "gemini");

        assertThat(client.models().retrieve("small").id()).isEqualTo("small");
        assertThatThrownBy(() -> client.models().retrieve("tiny"))
                .isInstanceOf(NotFoundException.class)
                .hasMessageContaining("tiny");
        Say tide = Say.call("get_tide", "{'bay':'north'}");
        stage.script("openai", tide, stage.provider("openai").failure(500, "Down", "5"), tide);
        assertThatThrownBy(() -> send(
                        client,
                        ChatCompletionCreateParams.builder().model("openai").addUserMessage("Go."),
                        false))
                .isInstanceOf(InternalServerException.class)
                .hasMessageContaining("Down");
        assertThat(stage.tides()).containsExactly("north");
        client.close();
    }

    @Test
    @Tag("npm")
    void theNpmClientHoldsConversations() {
        StandIn.Step[] twice = Stream.of(SCRIPT, SCRIPT).flatMap(Stream::of).toArray(StandIn.Step[]::new);
        Stage.TYPES.forEach(type -> stage.script(type, twice));
        Run run = Run.of(
                List.of(
                        Checkout.NODE,
                        Checkout.script("openai-chat.mjs"),
                        stage.bridge.url("/v1").toString(),
                        String.join(",", Stage.TYPES)),
                "");

        assertThat(run.status()).as(run.err()).isZero();
        assertThat(run.out().lines().map(Jsons::parse))
                .hasSize(8)
                .containsOnly(json("{'asked':['Who?'],'answer':'High tide 🌊','farewell':'Goodbye.','tokens':330}"));
        Stage.TYPES.forEach(type ->
                assertThat(stage.provider(type).last().results()).hasSize(3).endsWith("high in north", "Me"));
    }
}
