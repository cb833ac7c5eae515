package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.ModelRequest;
import dev.toolbridge.internal.adapters.provider.Options;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.adapters.provider.ToolChoice;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.TurnListener;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** OpenAI's Chat Completions, and the many servers that copy it. */
public final class ChatApi implements ProviderApi {
    public static final ProviderApi INSTANCE = new ChatApi();

    private ChatApi() {}

    @Override
    public Dialect dialect(boolean strict) {
        return strict ? ChatDialect.STRICT : ChatDialect.PLAIN;
    }

    @Override
    public int maxTools() {
        return 128;
    }

    @Override
    public boolean takes(Part part) {
        return true;
    }

    @Override
    public String target(Model model, boolean stream) {
        return "/chat/completions";
    }

    @Override
    public Map<String, String> headers(@Nullable String apiKey) {
        return apiKey == null ? Map.of() : Map.of("Authorization", "Bearer " + apiKey);
    }

    @Override
    public ObjectNode settings(Model model, Options options) {
        return Json.copy(model.parameters()).setAll(options.takeAll()).put("model", model.id());
    }

    @Override
    public void write(ModelRequest request, ObjectNode body) {
        body.setAll(request.conversation());
        if (request.tools() != null) {
            body.set("tools", request.tools());
        }
        ToolChoice choice = request.choice();
        if (choice != null && choice.name() != null) {
            body.putObject("tool_choice")
                    .put("type", "function")
                    .putObject("function")
                    .put("name", choice.name());
        } else if (choice != null) {
            body.put("tool_choice", choice.word());
        }
        if (request.parallel() != null) {
            body.put("parallel_tool_calls", request.parallel());
        }
        // A null in the model's parameters is the way out for a server that refuses the field.
        if (!request.stream() || body.path("stream_options").isNull()) {
            body.remove("stream_options");
        } else {
            Options.section(body, "stream_options").put("include_usage", true);
        }
        if (request.stream()) {
            body.put("stream", true);
        }
    }

    @Override
    public ModelTurn read(JsonNode response) {
        ProviderErrors.check(response);
        JsonNode choice = response.path("choices").path(0);
        String reason = Wire.text(choice, "finish_reason");
        if (!choice.path("message").isObject() || reason.equals("error")) {
            ProviderErrors.check(choice);
            throw ModelException.badReply("The provider's response has no message");
        }
        List<Message> read = new ArrayList<>(1);
        ChatDialect.PLAIN.readMessage(Json.without(choice.get("message")).put("role", "assistant"), -1, read);
        ModelTurn.Finish finish = switch (reason) {
            case "length", "model_length" -> ModelTurn.Finish.LENGTH;
            case "content_filter" -> ModelTurn.Finish.CONTENT_FILTER;
            default -> ModelTurn.Finish.STOP;
        };
        Extras extras = Extras.of(
                        ChatDialect.FORMAT,
                        response,
                        "id",
                        "object",
                        "created",
                        "model",
                        "choices",
                        "usage",
                        "toolbridge")
                .spelled(choice, "logprobs");
        return new ModelTurn(
                finish == ModelTurn.Finish.LENGTH ? List.of(Wire.cutOff(read.get(0))) : read,
                finish,
                usage(response.path("usage")),
                extras);
    }

    /** Some servers count reasoning in the total alone, though it is paid for as output. */
    private static @Nullable Usage usage(JsonNode usage) {
        long input = usage.path("prompt_tokens").asLong(0);
        return usage.isEmpty()
                ? null
                : Usage.reported(
                        input,
                        usage.path("prompt_tokens_details")
                                .path("cached_tokens")
                                .asLong(0),
                        Math.max(
                                usage.path("completion_tokens").asLong(0),
                                usage.path("total_tokens").asLong(0) - input),
                        usage.path("completion_tokens_details")
                                .path("reasoning_tokens")
                                .asLong(0));
    }

    @Override
    public StreamReader streamReader(TurnListener listener) {
        return new ChatStream(listener);
    }
}
