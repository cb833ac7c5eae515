package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatApi;
import dev.toolbridge.internal.adapters.openai.OpenAiOptions;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.OptionWriter;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.RoundFields;
import dev.toolbridge.internal.adapters.provider.StreamReader;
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
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The Responses API. For a client of another API it is used without stored state: reasoning travels encrypted. */
public final class ResponsesApi implements ProviderApi {
    public static final ProviderApi INSTANCE = new ResponsesApi();

    /** The route for counting refuses the other fields of a request. */
    private static final List<String> COUNTED_FIELDS = List.of(
            "model",
            "input",
            "instructions",
            "tools",
            "tool_choice",
            "parallel_tool_calls",
            "reasoning",
            "text",
            "truncation",
            "conversation",
            "previous_response_id");

    static final String LOGPROBS = "message.output_text.logprobs";

    private ResponsesApi() {}

    @Override
    public CacheMarkers cacheMarkers(Model model) {
        return CacheMarkers.of(format(), CacheMarkers.MarkerStyle.BREAKPOINT, model);
    }

    @Override
    public BodyFitter fitter() {
        return ResponsesFitter.INSTANCE;
    }

    @Override
    public Dialect dialect(boolean strict) {
        return strict ? ResponsesDialect.STRICT : ResponsesDialect.PLAIN;
    }

    @Override
    public int maxTools() {
        return ChatApi.INSTANCE.maxTools();
    }

    @Override
    public String target(Model model, boolean stream) {
        return "/responses";
    }

    @Override
    public Map<String, String> headers(@Nullable String apiKey) {
        return ChatApi.INSTANCE.headers(apiKey);
    }

    @Override
    public ObjectNode settings(Model model, OptionWriter options) {
        ObjectNode body = Json.object().put("store", false);
        body.putArray("include").add("reasoning.encrypted_content");
        body.setAll(model.parameters()).put("model", model.id());
        OpenAiOptions.SHARED.forEach((field, option) -> options.move(option, body, field));
        options.pass(body, "metadata", "store", "reasoning", "truncation");
        options.move(Option.MAX_TOKENS, body, "max_output_tokens");
        options.take(Option.LOGPROBS)
                .ifPresent(wanted -> body.set(
                        "include",
                        Json.array().addAll(body.path("include").values()).add(LOGPROBS)));
        options.takeEffort()
                .ifPresent(effort -> OptionWriter.section(body, "reasoning").put("effort", effort));
        options.take(Option.SHOW_THINKING)
                .ifPresent(show -> OptionWriter.section(body, "reasoning").put("summary", "auto"));
        options.take(Option.VERBOSITY)
                .ifPresent(verbosity -> OptionWriter.section(body, "text").set("verbosity", verbosity));
        options.take(Option.OUTPUT_FORMAT)
                .ifPresent(format -> OptionWriter.section(body, "text")
                        .set(
                                "format",
                                format.has("schema")
                                        ? Json.object()
                                                .put("type", "json_schema")
                                                .setAll(OpenAiOptions.named(format))
                                        : Json.object().put("type", "json_object")));
        return body;
    }

    @Override
    public List<String> conversationFields() {
        return List.of("input", "instructions", "tools", "tool_choice", "parallel_tool_calls");
    }

    @Override
    public JsonNode history(ObjectNode body) {
        return items(body.path("input"));
    }

    /** A request's {@code input} as a list. */
    static JsonNode items(JsonNode input) {
        return input.isString()
                ? Json.array().add(Json.object().put("role", "user").set("content", input))
                : input;
    }

    @Override
    public boolean holdsHistory(ObjectNode settings) {
        return settings.hasNonNull("conversation");
    }

    @Override
    public JsonNode sendable(JsonNode entries, ObjectNode settings) {
        return settings.path("store").asBoolean(true) || settings.path("store").isNull()
                ? entries
                : selfContained(entries);
    }

    @Override
    public void write(RoundFields round, ObjectNode body) {
        round.addTo(body, "input");
        ToolChoice choice = round.choice();
        if (choice != null) {
            body.set(
                    "tool_choice",
                    choice.name() == null
                            ? body.stringNode(choice.word())
                            : Json.object().put("type", "function").put("name", choice.name()));
        }
        if (round.parallel() != null) {
            body.put("parallel_tool_calls", round.parallel());
        }
        if (round.stream()) {
            body.put("stream", true);
        }
    }

    /** Reasoning that is neither stored nor carried along is refused as unknown, and so is an item whose id leads to it. */
    private static ArrayNode selfContained(JsonNode items) {
        ArrayNode kept = Json.array();
        boolean lost = false;
        for (JsonNode item : items) {
            boolean reasoning = Wire.text(item, "type").equals("reasoning");
            if (reasoning) {
                lost = !item.hasNonNull("encrypted_content")
                        && item.path("content").isEmpty();
            }
            if (!lost) {
                kept.add(item);
            } else if (!reasoning) {
                kept.add(item.has("id") ? withoutId(item) : item);
            }
        }
        return kept;
    }

    /** A list of output blocks is accepted only with its id. */
    static ObjectNode withoutId(JsonNode item) {
        ObjectNode bare = Json.without(item, "id", "status");
        return item.has("role") && item.path("content").isArray()
                ? bare.put(
                        "content",
                        item.path("content")
                                .valueStream()
                                .map(block -> Wire.text(block, "text"))
                                .collect(Collectors.joining()))
                : bare;
    }

    @Override
    public void addToSystemPrompt(String text, ObjectNode body) {
        body.set("instructions", Wire.withText(body.path("instructions"), text));
    }

    @Override
    public ModelTurn read(JsonNode response) {
        ProviderErrors.check(response);
        String status = Wire.text(response, "status");
        if (!response.path("output").isArray() || status.equals("failed") || status.equals("cancelled")) {
            throw ModelException.badReply("The provider's response failed, or has no output");
        }
        ModelTurn.Finish finish = finish(response);
        List<Message> messages = new ArrayList<>();
        JsonNode output = response.path("output");
        for (int i = 0; i < output.size(); i++) {
            Message message = ResponsesReader.item(output.get(i), -1, true);
            boolean cutOff = Wire.text(output.get(i), "status").equals("incomplete")
                    || (finish != ModelTurn.Finish.STOP && i == output.size() - 1);
            messages.add(cutOff ? Wire.cutOff(message) : message);
        }
        return new ModelTurn(
                messages,
                finish,
                usage(response),
                new WireForm(format(), response),
                awaitsClient(output),
                "",
                Usage.NONE);
    }

    static ModelTurn.Finish finish(JsonNode response) {
        if (!Wire.text(response, "status").equals("incomplete")) {
            return ModelTurn.Finish.STOP;
        }
        return Wire.text(response.path("incomplete_details"), "reason").equals("content_filter")
                ? ModelTurn.Finish.CONTENT_FILTER
                : ModelTurn.Finish.LENGTH;
    }

    /** Whether an item that is no function call wants an answer that the response does not hold. */
    private static boolean awaitsClient(JsonNode output) {
        Set<String> open = new HashSet<>();
        for (JsonNode item : output) {
            String type = Wire.text(item, "type");
            if (type.equals("mcp_approval_request")) {
                return true;
            } else if (type.endsWith("_output")) {
                open.remove(Wire.text(item, "call_id"));
            } else if (item.hasNonNull("call_id") && ResponsesReader.part(item, true) instanceof Part.Opaque) {
                open.add(Wire.text(item, "call_id"));
            }
        }
        return !open.isEmpty();
    }

    @Override
    public @Nullable Usage usage(JsonNode response) {
        JsonNode usage = response.path("usage");
        JsonNode details = usage.path("input_tokens_details");
        return usage.isEmpty()
                ? null
                : Usage.reported(
                                usage.path("input_tokens").asLong(0),
                                details.path("cached_tokens").asLong(0),
                                usage.path("output_tokens").asLong(0),
                                usage.path("output_tokens_details")
                                        .path("reasoning_tokens")
                                        .asLong(0))
                        .withCacheWrite(details.path("cache_write_tokens").asLong(0), 0);
    }

    @Override
    public List<Block> blocks(JsonNode response) {
        return response.path("output").valueStream().map(ResponsesBlocks::of).toList();
    }

    @Override
    public TokenCount tokenCount(Model model, ObjectNode body) {
        return new TokenCount("/responses/input_tokens", body.retain(COUNTED_FIELDS), "input_tokens");
    }

    @Override
    public StreamReader streamReader(BlockEvents events) {
        return new ResponsesStream(events);
    }
}
