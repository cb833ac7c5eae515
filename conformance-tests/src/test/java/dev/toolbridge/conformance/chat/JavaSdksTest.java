package dev.toolbridge.conformance.chat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.anthropic.client.AnthropicClient;
import com.anthropic.client.okhttp.AnthropicOkHttpClient;
import com.anthropic.helpers.MessageAccumulator;
import com.anthropic.models.messages.ContentBlockParam;
import com.anthropic.models.messages.Message;
import com.anthropic.models.messages.MessageCountTokensParams;
import com.anthropic.models.messages.MessageCreateParams;
import com.anthropic.models.messages.StopReason;
import com.anthropic.models.messages.ToolResultBlockParam;
import com.anthropic.models.messages.ToolUseBlock;
import com.google.genai.Chat;
import com.google.genai.Client;
import com.google.genai.errors.ClientException;
import com.google.genai.types.Content;
import com.google.genai.types.FunctionCall;
import com.google.genai.types.FunctionDeclaration;
import com.google.genai.types.GenerateContentConfig;
import com.google.genai.types.HttpOptions;
import com.google.genai.types.ListModelsConfig;
import com.google.genai.types.Part;
import com.openai.client.OpenAIClient;
import com.openai.client.okhttp.OpenAIOkHttpClient;
import com.openai.core.JsonValue;
import com.openai.helpers.ResponseAccumulator;
import com.openai.models.responses.FunctionTool;
import com.openai.models.responses.Response;
import com.openai.models.responses.ResponseCreateParams;
import com.openai.models.responses.ResponseInputItem;
import com.openai.models.responses.Tool;
import com.openai.models.responses.inputtokens.InputTokenCountParams;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** The providers' Java SDKs, streaming, over each kind of provider. {@link OpenAiClientsTest} has Chat Completions. */
@Order(3)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class JavaSdksTest {
    private static final String EACH_PROVIDER = "dev.toolbridge.conformance.chat.Stage#TYPES";
    private static final String ANSWER = "high in north for Me 🌊";
    private static final String FAREWELL = "Goodbye after 3 results.";

    private final Stage stage =
            new Stage(config -> config.withObjectProperty("sessions").put("keepAlive", "10ms"));
    private final String origin = stage.bridge.url("").toString();
    private final OpenAIClient openAi =
            OpenAIOkHttpClient.builder().baseUrl(origin + "/v1").apiKey("dummy").build();
    private final AnthropicClient anthropic =
            AnthropicOkHttpClient.builder().baseUrl(origin).apiKey("dummy").build();
    private final Client google = Client.builder()
            .vertexAI(false)
            .apiKey("dummy")
            .httpOptions(HttpOptions.builder().baseUrl(origin).build())
            .build();

    @BeforeAll
    void script() {
        Stage.TYPES.forEach(type -> ReactiveModel.script(stage.provider(type), ReactiveModel::aboutTheTide));
    }

    @AfterAll
    void stop() {
        openAi.close();
        anthropic.close();
        google.close();
        stage.close();
    }

    @ParameterizedTest
    @FieldSource(EACH_PROVIDER)
    void openAisHoldsAConversationOfResponses(String model) {
        ResponseCreateParams.Builder params = ResponseCreateParams.builder()
                .model(model)
                .store(false)
                .addTool(FunctionTool.builder()
                        .name("ask_user")
                        .strict(false)
                        .parameters(FunctionTool.Parameters.builder()
                                .putAdditionalProperty("type", JsonValue.from("object"))
                                .putAdditionalProperty("properties", JsonValue.from(Map.of()))
                                .build())
                        .build());
        List<ResponseInputItem> history = new ArrayList<>(List.of(user("How is the tide?")));

        Response asking = respond(params, history);
        String id =
                asking.output().get(asking.output().size() - 1).asFunctionCall().callId();
        history.add(ResponseInputItem.ofFunctionCallOutput(ResponseInputItem.FunctionCallOutput.builder()
                .callId(id)
                .output("Me")
                .build()));

        assertThat(text(respond(params, history))).isEqualTo(ANSWER);
        history.add(user("Thanks."));
        assertThat(text(respond(params, history))).isEqualTo(FAREWELL);
        assertThatThrownBy(() -> respond(params, new ArrayList<>(List.of(user("Fail.")))))
                .isInstanceOf(com.openai.errors.SseException.class)
                .hasMessageContaining(ReactiveModel.REFUSAL);
    }

    @ParameterizedTest
    @FieldSource(EACH_PROVIDER)
    void openAisApprovesAHostedCallInAStoredResponse(String model) {
        ResponseCreateParams.Builder params = ResponseCreateParams.builder()
                .model(model)
                .addTool(Tool.Mcp.builder()
                        .serverLabel("sea")
                        .serverUrl(origin + "/servers/functions/mcp")
                        .build());
        Response asked = respond(params, new ArrayList<>(List.of(user("Use the hosted tool."))));
        String id = asked.output()
                .get(asked.output().size() - 1)
                .asMcpApprovalRequest()
                .id();

        Response ran = respond(
                params.previousResponseId(asked.id()),
                new ArrayList<>(
                        List.of(ResponseInputItem.ofMcpApprovalResponse(ResponseInputItem.McpApprovalResponse.builder()
                                .approvalRequestId(id)
                                .approve(true)
                                .build()))));

        assertThat(ran.output().get(0).asMcpCall().output()).contains("high in north");
        assertThat(text(openAi.responses().retrieve(ran.id()))).isEqualTo("It is high in north.");
        openAi.responses().delete(ran.id());
        assertThatThrownBy(() -> openAi.responses().retrieve(ran.id()))
                .isInstanceOf(com.openai.errors.NotFoundException.class);
    }

    /** Adds the SDK's copy of the answer to {@code history}. */
    private Response respond(ResponseCreateParams.Builder params, List<ResponseInputItem> history) {
        // In its own API, a client gets what the stand-in wrote, which has only the fields that the tests need.
        boolean translated = !params.build().model().orElseThrow().asString().equals("responses");
        ResponseAccumulator whole = ResponseAccumulator.create();
        try (var events = openAi.responses()
                .createStreaming(params.inputOfResponse(history).build())) {
            events.stream().forEach(event -> whole.accumulate(translated ? event.validate() : event));
        }
        whole.response()
                .output()
                .forEach(item -> history.add(JsonValue.from(item).convert(ResponseInputItem.class)));
        return whole.response();
    }

    private static ResponseInputItem user(String text) {
        return ResponseInputItem.ofMessage(ResponseInputItem.Message.builder()
                .role(ResponseInputItem.Message.Role.USER)
                .addInputTextContent(text)
                .build());
    }

    private static String text(Response response) {
        return response.output()
                .get(response.output().size() - 1)
                .asMessage()
                .content()
                .get(0)
                .asOutputText()
                .text();
    }

    @ParameterizedTest
    @FieldSource(EACH_PROVIDER)
    void anthropicsHoldsAConversation(String model) {
        MessageCreateParams.Builder params = MessageCreateParams.builder()
                .model(model)
                .maxTokens(4_096)
                .addUserMessage("How is the tide?")
                .addTool(com.anthropic.models.messages.Tool.builder()
                        .name("ask_user")
                        .inputSchema(com.anthropic.models.messages.Tool.InputSchema.builder()
                                .build())
                        .build());

        Message asking = send(params);
        ToolUseBlock call = asking.content().get(asking.content().size() - 1).asToolUse();

        assertThat(asking.stopReason()).contains(StopReason.TOOL_USE);
        assertThat(asking.usage().outputTokens()).isEqualTo(20);
        assertThat(call._input().convert(Object.class)).isEqualTo(Map.of("question", "Who?"));
        assertThat(text(send(params.addUserMessageOfContentBlockParams(
                        List.of(ContentBlockParam.ofToolResult(ToolResultBlockParam.builder()
                                .toolUseId(call.id())
                                .content("Me")
                                .build()))))))
                .isEqualTo(ANSWER);
        assertThat(text(send(params.addUserMessage("Thanks.")))).isEqualTo(FAREWELL);
        assertThatThrownBy(() -> send(params.messages(List.of()).addUserMessage("Fail.")))
                .isInstanceOf(com.anthropic.errors.SseException.class)
                .hasMessageContaining(ReactiveModel.REFUSAL);
    }

    /** Adds the SDK's copy of the answer to {@code params}. */
    private Message send(MessageCreateParams.Builder params) {
        boolean translated = !params.build().model().asString().equals("anthropic");
        MessageAccumulator whole = MessageAccumulator.create();
        try (var events = anthropic.messages().createStreaming(params.build())) {
            events.stream().forEach(event -> whole.accumulate(translated ? event.validate() : event));
        }
        params.addMessage(whole.message());
        return whole.message();
    }

    private static String text(Message message) {
        return message.content().get(message.content().size() - 1).asText().text();
    }

    @ParameterizedTest
    @FieldSource(EACH_PROVIDER)
    void googlesHoldsAConversation(String model) {
        GenerateContentConfig config = GenerateContentConfig.builder()
                .tools(com.google.genai.types.Tool.builder()
                        .functionDeclarations(FunctionDeclaration.builder()
                                .name("ask_user")
                                .parametersJsonSchema(Map.of("type", "object"))))
                .build();
        Chat chat = google.chats.create(model, config);

        List<FunctionCall> calls = send(chat, Part.fromText("How is the tide?")).stream()
                .flatMap(part -> part.functionCall().stream())
                .toList();

        assertThat(calls).extracting(call -> call.args().orElseThrow()).containsExactly(Map.of("question", "Who?"));
        assertThat(text(send(chat, Part.fromFunctionResponse("ask_user", Map.of("output", "Me")))))
                .isEqualTo(ANSWER);
        assertThat(text(send(chat, Part.fromText("Thanks.")))).isEqualTo(FAREWELL);
        assertThatThrownBy(() -> send(google.chats.create(model, config), Part.fromText("Fail.")))
                .hasMessageContaining(ReactiveModel.REFUSAL);
    }

    private static List<Part> send(Chat chat, Part part) {
        List<Part> parts = new ArrayList<>();
        try (var chunks = chat.sendMessageStream(Content.fromParts(part))) {
            chunks.forEach(chunk -> parts.addAll(chunk.parts()));
        }
        return parts;
    }

    private static String text(List<Part> parts) {
        return parts.stream()
                .filter(part -> part.thought().isEmpty())
                .flatMap(part -> part.text().stream())
                .collect(Collectors.joining());
    }

    @Test
    void eachListsModelsCountsTokensAndHasItsOwnErrors() {
        long count = openAi.responses()
                .inputTokens()
                .count(InputTokenCountParams.builder()
                        .model("openai")
                        .input("Hi")
                        .build())
                .validate()
                .inputTokens();

        assertThat(anthropic
                        .messages()
                        .countTokens(MessageCountTokensParams.builder()
                                .model("openai")
                                .addUserMessage("Hi")
                                .build())
                        .validate()
                        .inputTokens())
                .isPositive()
                .isEqualTo(count);
        assertThat(google.models.countTokens("openai", "Hi", null).totalTokens())
                .contains((int) count);
        assertThat(anthropic.models().list().autoPager())
                .extracting(model -> model.validate().id())
                .contains("small");
        assertThat(google.models.list(ListModelsConfig.builder().build()))
                .extracting(model -> model.name().orElseThrow())
                .contains("models/small");
        assertThatThrownBy(() -> anthropic.models().retrieve("tiny"))
                .isInstanceOf(com.anthropic.errors.NotFoundException.class)
                .hasMessageContaining("tiny");
        assertThatThrownBy(() -> google.models.generateContent("tiny", "Hi", null))
                .isInstanceOf(ClientException.class)
                .hasMessageContainingAll("404", "tiny");
    }
}
