package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.OptionWriter;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.RoundFields;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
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
        return part instanceof Part.Media media ? ChatWriter.fitsUserMessage(media) : !(part instanceof Part.Opaque);
    }

    @Override
    public CacheMarkers cacheMarkers(Model model) {
        return CacheMarkers.of(
                format(),
                model.abilities().is(Ability.CACHE_MARKERS, CacheMarkers.CONTROL)
                        ? CacheMarkers.MarkerStyle.CACHE_CONTROL
                        : CacheMarkers.MarkerStyle.BREAKPOINT,
                model);
    }

    @Override
    public BodyFitter fitter() {
        return ChatFitter.INSTANCE;
    }

    /** The two names of the limit may not stand together. The config knows which the model takes, and the client what it wants. */
    @Override
    public ObjectNode settingsAsSent(Model model, ObjectNode body) {
        ObjectNode settings = ProviderApi.super.settingsAsSent(model, body);
        String configured = model.parameters().hasNonNull("max_tokens") ? "max_tokens" : "max_completion_tokens";
        String other = configured.equals("max_tokens") ? "max_completion_tokens" : "max_tokens";
        if (model.parameters().hasNonNull(configured) && body.hasNonNull(other) && !body.hasNonNull(configured)) {
            settings.set(configured, settings.remove(other));
        }
        return settings;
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
    public ObjectNode settings(Model model, OptionWriter options) {
        ObjectNode body = Json.copy(model.parameters()).put("model", model.id());
        OpenAiOptions.SHARED.forEach((field, option) -> options.move(option, body, field));
        options.move(Option.MAX_TOKENS, body, body.hasNonNull("max_tokens") ? "max_tokens" : "max_completion_tokens");
        options.move(Option.STOP, body, "stop");
        options.move(Option.SEED, body, "seed");
        options.move(Option.LOGPROBS, body, "logprobs");
        if (body.has("top_logprobs")) {
            body.put("logprobs", true);
        }
        options.move(Option.FREQUENCY_PENALTY, body, "frequency_penalty");
        options.move(Option.PRESENCE_PENALTY, body, "presence_penalty");
        options.move(Option.VERBOSITY, body, "verbosity");
        options.takeEffort().ifPresent(effort -> body.put("reasoning_effort", effort));
        // A server that has thinking to show sends it unasked.
        options.take(Option.SHOW_THINKING);
        options.take(Option.OUTPUT_FORMAT)
                .ifPresent(format -> body.set(
                        "response_format",
                        format.has("schema")
                                ? Json.object()
                                        .put("type", "json_schema")
                                        .set("json_schema", OpenAiOptions.named(format))
                                : Json.object().put("type", "json_object")));
        return body;
    }

    @Override
    public List<String> conversationFields() {
        return List.of("messages", "tools", "tool_choice", "parallel_tool_calls");
    }

    @Override
    public void write(RoundFields round, ObjectNode body) {
        round.addTo(body, "messages");
        ToolChoice choice = round.choice();
        if (choice != null && choice.name() != null) {
            body.putObject("tool_choice")
                    .put("type", "function")
                    .putObject("function")
                    .put("name", choice.name());
        } else if (choice != null) {
            body.put("tool_choice", choice.word());
        }
        if (round.parallel() != null) {
            body.put("parallel_tool_calls", round.parallel());
        }
        if (body.path("tools").isEmpty()) {
            // The client meant these for the bridge's tools, and got none.
            body.remove(List.of("tool_choice", "parallel_tool_calls"));
        }

        if (!round.stream() || body.path("stream_options").isNull()) {
            body.remove("stream_options");
        } else {
            OptionWriter.section(body, "stream_options").put("include_usage", true);
        }
        if (round.stream()) {
            body.put("stream", true);
        }
    }

    /** Many chat templates refuse a second system message. */
    @Override
    public void addToSystemPrompt(String text, ObjectNode body) {
        ArrayNode messages = Json.array().addAll(body.path("messages").values());
        JsonNode first = messages.path(0);
        if (Wire.text(first, "role").matches("system|developer")) {
            messages.set(0, Json.without(first).set("content", Wire.withText(first.path("content"), text)));
        } else {
            messages.insertObject(0).put("role", "system").put("content", text);
        }
        body.set("messages", messages);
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
        Message message = ChatReader.message(Json.without(choice.get("message")).put("role", "assistant"), -1);
        ModelTurn.Finish finish = finish(reason);
        return new ModelTurn(
                List.of(finish == ModelTurn.Finish.LENGTH ? Wire.cutOff(message) : message),
                finish,
                usage(response),
                new WireForm(format(), response));
    }

    static ModelTurn.Finish finish(String reason) {
        return switch (reason) {
            case "length", "model_length" -> ModelTurn.Finish.LENGTH;
            case "content_filter" -> ModelTurn.Finish.CONTENT_FILTER;
            default -> ModelTurn.Finish.STOP;
        };
    }

    /** Some servers count reasoning in the total alone, though it is paid for as output. */
    @Override
    public @Nullable Usage usage(JsonNode response) {
        JsonNode usage = response.path("usage");
        long input = usage.path("prompt_tokens").asLong(0);
        JsonNode details = usage.path("prompt_tokens_details");
        return usage.isEmpty()
                ? null
                : Usage.reported(
                                input,
                                // DeepSeek and Mistral have names of their own.
                                Math.max(
                                        details.path("cached_tokens").asLong(0),
                                        usage.path("prompt_cache_hit_tokens")
                                                .asLong(usage.path("num_cached_tokens")
                                                        .asLong(0))),
                                Math.max(
                                        usage.path("completion_tokens").asLong(0),
                                        usage.path("total_tokens").asLong(0) - input),
                                usage.path("completion_tokens_details")
                                        .path("reasoning_tokens")
                                        .asLong(0))
                        .withCacheWrite(details.path("cache_write_tokens").asLong(0), 0);
    }

    @Override
    public List<Block> blocks(JsonNode response) {
        return ChatBlocks.of(response.path("choices").path(0));
    }

    @Override
    public StreamReader streamReader(BlockEvents events) {
        return new ChatStream(events);
    }
}
