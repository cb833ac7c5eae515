package dev.toolbridge.internal.adapters.anthropic;

import static java.util.Objects.requireNonNullElse;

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
import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Anthropic's Messages API. */
public final class MessagesApi implements ProviderApi {
    public static final ProviderApi INSTANCE = new MessagesApi();

    private static final String VERSION_HEADER = "anthropic-version";
    /** The last version that takes sampling options, which most clients of Chat Completions send. */
    private static final String DEFAULT_VERSION = "2023-06-01";

    private static final String FIRST_VERSION_WITHOUT_SAMPLING = "2026-10-21";
    private static final int DEFAULT_MAX_TOKENS = 8_192;

    private MessagesApi() {}

    @Override
    public Dialect dialect(boolean strict) {
        return AnthropicDialect.INSTANCE;
    }

    /** There is a limit, but it is not published. This is the highest that any provider does publish. */
    @Override
    public int maxTools() {
        return 512;
    }

    @Override
    public boolean needsUserMessage() {
        return true;
    }

    @Override
    public String target(Model model, boolean stream) {
        return "/messages";
    }

    @Override
    public Map<String, String> headers(@Nullable String apiKey) {
        return apiKey == null
                ? Map.of(VERSION_HEADER, DEFAULT_VERSION)
                : Map.of(VERSION_HEADER, DEFAULT_VERSION, "x-api-key", apiKey);
    }

    @Override
    public ObjectNode settings(Model model, Options options) {
        ObjectNode body = Json.object()
                .put("max_tokens", DEFAULT_MAX_TOKENS)
                .setAll(model.parameters())
                .put("model", model.id());
        options.moveMaxTokens(body, "max_tokens");
        options.moveStop(body, "stop_sequences");
        options.pass(body, "thinking", "output_config", "cache_control");
        if (options.header(VERSION_HEADER).orElse(DEFAULT_VERSION).compareTo(FIRST_VERSION_WITHOUT_SAMPLING) < 0) {
            options.pass(body, "temperature", "top_p", "top_k");
        }
        options.take("safety_identifier")
                .or(() -> options.take("user"))
                .ifPresent(user -> Options.section(body, "metadata").set("user_id", user));
        options.take("reasoning_effort").ifPresent(effort -> {
            String level = effort.asString("");
            Options.section(body, "output_config")
                    .set("effort", level.equals("none") || level.equals("minimal") ? body.stringNode("low") : effort);
        });
        options.take("response_format").ifPresent(format -> {
            if (!(format.path("json_schema").get("schema") instanceof ObjectNode schema)) {
                throw options.refusal("a response_format without a schema, such as json_object");
            }
            Options.section(body, "output_config")
                    .putObject("format")
                    .put("type", "json_schema")
                    .set("schema", schema);
        });
        return body;
    }

    @Override
    public void write(ModelRequest request, ObjectNode body) {
        body.setAll(request.conversation());
        if (request.tools() != null) {
            body.set("tools", request.tools());
        }
        boolean serial = Boolean.FALSE.equals(request.parallel());
        if (request.choice() != null || serial) {
            body.set("tool_choice", choice(requireNonNullElse(request.choice(), ToolChoice.AUTO), serial));
        }
        if (request.stream()) {
            body.put("stream", true);
        }
    }

    private static ObjectNode choice(ToolChoice choice, boolean serial) {
        ObjectNode json = choice.name() != null
                ? Json.object().put("type", "tool").put("name", choice.name())
                : Json.object().put("type", choice.mode() == ToolChoice.Mode.REQUIRED ? "any" : choice.word());
        return serial && choice.mode() != ToolChoice.Mode.NONE ? json.put("disable_parallel_tool_use", true) : json;
    }

    @Override
    public ModelTurn read(JsonNode response) {
        ProviderErrors.check(response);
        if (!response.path("content").isArray()) {
            throw ModelException.badReply("The provider's response has no content");
        }
        ModelTurn.Finish finish = switch (Wire.text(response, "stop_reason")) {
            case "max_tokens", "model_context_window_exceeded", "pause_turn" -> ModelTurn.Finish.LENGTH;
            case "refusal" -> ModelTurn.Finish.CONTENT_FILTER;
            default -> ModelTurn.Finish.STOP;
        };
        return new ModelTurn(
                AnthropicDialect.INSTANCE.readTurn(response), finish, usage(response.path("usage")), Extras.NONE);
    }

    /** Here, tokens that were read from the cache or written to it are not among the input tokens. */
    private static @Nullable Usage usage(JsonNode usage) {
        long cached = usage.path("cache_read_input_tokens").asLong(0);
        return usage.isEmpty()
                ? null
                : Usage.reported(
                        usage.path("input_tokens").asLong(0)
                                + usage.path("cache_creation_input_tokens").asLong(0)
                                + cached,
                        cached,
                        usage.path("output_tokens").asLong(0),
                        usage.path("output_tokens_details")
                                .path("thinking_tokens")
                                .asLong(0));
    }

    @Override
    public StreamReader streamReader(TurnListener listener) {
        return new MessagesStream(listener);
    }
}
