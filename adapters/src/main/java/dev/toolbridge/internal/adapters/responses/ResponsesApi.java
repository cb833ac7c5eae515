package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatApi;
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
import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The Responses API, used without its stored state: reasoning travels encrypted in the history. */
public final class ResponsesApi implements ProviderApi {
    public static final ProviderApi INSTANCE = new ResponsesApi();

    private ResponsesApi() {}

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
    public ObjectNode settings(Model model, Options options) {
        ObjectNode body = Json.object().put("store", false);
        body.putArray("include").add("reasoning.encrypted_content");
        body.setAll(model.parameters()).put("model", model.id());
        options.pass(
                body,
                "temperature",
                "top_p",
                "metadata",
                "store",
                "user",
                "safety_identifier",
                "service_tier",
                "prompt_cache_key",
                "prompt_cache_retention",
                "prompt_cache_options",
                "moderation",
                "reasoning",
                "truncation");
        options.moveMaxTokens(body, "max_output_tokens");
        options.take("reasoning_effort")
                .ifPresent(effort -> Options.section(body, "reasoning").set("effort", effort));
        options.take("verbosity")
                .ifPresent(verbosity -> Options.section(body, "text").set("verbosity", verbosity));
        options.take("response_format")
                .ifPresent(format -> Options.section(body, "text")
                        .set(
                                "format",
                                Json.without(format, "json_schema").setAll(Json.objectAt(format, "json_schema"))));
        return body;
    }

    @Override
    public void write(ModelRequest request, ObjectNode body) {
        JsonNode items = request.conversation().path("messages");
        body.set("input", body.path("store").asBoolean(true) ? items : selfContained(items));
        if (request.tools() != null) {
            body.set("tools", request.tools());
        }
        ToolChoice choice = request.choice();
        if (choice != null) {
            body.set(
                    "tool_choice",
                    choice.name() == null
                            ? body.stringNode(choice.word())
                            : Json.object().put("type", "function").put("name", choice.name()));
        }
        if (request.parallel() != null) {
            body.put("parallel_tool_calls", request.parallel());
        }
        if (request.stream()) {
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
    private static ObjectNode withoutId(JsonNode item) {
        ObjectNode bare = Json.without(item, "id", "status");
        return item.has("role")
                ? bare.put(
                        "content",
                        item.path("content")
                                .valueStream()
                                .map(block -> Wire.text(block, "text"))
                                .collect(Collectors.joining()))
                : bare;
    }

    @Override
    public ModelTurn read(JsonNode response) {
        ProviderErrors.check(response);
        String status = Wire.text(response, "status");
        if (!response.path("output").isArray() || status.equals("failed") || status.equals("cancelled")) {
            throw ModelException.badReply("The provider's response failed, or has no output");
        }
        ModelTurn.Finish finish = ModelTurn.Finish.STOP;
        if (status.equals("incomplete")) {
            boolean filtered =
                    Wire.text(response.path("incomplete_details"), "reason").equals("content_filter");
            finish = filtered ? ModelTurn.Finish.CONTENT_FILTER : ModelTurn.Finish.LENGTH;
        }
        return new ModelTurn(
                ResponsesDialect.PLAIN.readTurn(response), finish, usage(response.path("usage")), Extras.NONE);
    }

    private static @Nullable Usage usage(JsonNode usage) {
        return usage.isEmpty()
                ? null
                : Usage.reported(
                        usage.path("input_tokens").asLong(0),
                        usage.path("input_tokens_details").path("cached_tokens").asLong(0),
                        usage.path("output_tokens").asLong(0),
                        usage.path("output_tokens_details")
                                .path("reasoning_tokens")
                                .asLong(0));
    }

    @Override
    public StreamReader streamReader(TurnListener listener) {
        return new ResponsesStream(listener);
    }
}
