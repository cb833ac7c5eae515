package dev.toolbridge.internal.adapters.anthropic;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.profiles.Profiles;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.Efforts;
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
import dev.toolbridge.internal.core.conversation.Attachments;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Profile;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Anthropic's Messages API. */
public final class MessagesApi implements ProviderApi {
    public static final ProviderApi INSTANCE = new MessagesApi(false);

    /** Vertex AI has the model in the URL and the version in the body. Its base URL ends in {@code /publishers/anthropic}. */
    public static final ProviderApi ON_VERTEX = new MessagesApi(true);

    static final String VERSION_HEADER = "anthropic-version";
    /** The last version that takes sampling options, which most clients of Chat Completions send. */
    private static final String DEFAULT_VERSION = "2023-06-01";

    private static final String FIRST_VERSION_WITHOUT_SAMPLING = "2026-10-21";
    private static final String VERTEX_VERSION = "vertex-2023-10-16";
    static final int DEFAULT_MAX_TOKENS = 8_192;

    /** The route for counting refuses the other fields of a request. */
    private static final List<String> COUNTED_FIELDS = List.of(
            "model",
            "messages",
            "system",
            "tools",
            "tool_choice",
            "thinking",
            "output_config",
            "cache_control",
            "mcp_servers",
            "context_management",
            "speed");

    private final boolean onVertex;

    private MessagesApi(boolean onVertex) {
        this.onVertex = onVertex;
    }

    @Override
    public boolean isOnVertex() {
        return onVertex;
    }

    @Override
    public CacheMarkers cacheMarkers(Model model) {
        return CacheMarkers.of(format(), CacheMarkers.MarkerStyle.CACHE_CONTROL, model);
    }

    @Override
    public BodyFitter fitter() {
        return MessagesFitter.INSTANCE;
    }

    @Override
    public boolean hasLateSystemMessages() {
        return true;
    }

    @Override
    public Profile outputProfile(boolean strict) {
        return Profiles.ANTHROPIC_STRICT;
    }

    @Override
    public boolean needsObjectAnswer() {
        return false;
    }

    @Override
    public ObjectNode envelope(ObjectNode body) {
        return onVertex ? Json.without(body, "model").put("anthropic_version", VERTEX_VERSION) : body;
    }

    @Override
    public Dialect dialect(boolean strict) {
        return strict ? AnthropicDialect.STRICT : AnthropicDialect.INSTANCE;
    }

    /** There is a limit, but it is not published. This is the highest that any provider does publish. */
    @Override
    public int maxTools() {
        return 512;
    }

    @Override
    public boolean takes(Part part) {
        return ProviderApi.super.takes(part) || (part instanceof Part.Media media && Attachments.text(media) != null);
    }

    @Override
    public boolean needsUserMessage() {
        return true;
    }

    @Override
    public String target(Model model, boolean stream) {
        return onVertex
                ? "/models/" + ProviderApi.pathSegment(model.id()) + (stream ? ":streamRawPredict" : ":rawPredict")
                : "/messages";
    }

    @Override
    public Map<String, String> headers(@Nullable String apiKey) {
        if (onVertex) {
            return apiKey == null ? Map.of() : Map.of("Authorization", "Bearer " + apiKey);
        }
        return apiKey == null
                ? Map.of(VERSION_HEADER, DEFAULT_VERSION)
                : Map.of(VERSION_HEADER, DEFAULT_VERSION, "x-api-key", apiKey);
    }

    @Override
    public ObjectNode settings(Model model, OptionWriter options) {
        ObjectNode body = Json.object()
                .put("max_tokens", DEFAULT_MAX_TOKENS)
                .setAll(model.parameters())
                .put("model", model.id());
        options.move(Option.MAX_TOKENS, body, "max_tokens");
        options.move(Option.STOP, body, "stop_sequences");
        options.pass(body, "thinking", "output_config", "cache_control");
        if (options.header(VERSION_HEADER).orElse(DEFAULT_VERSION).compareTo(FIRST_VERSION_WITHOUT_SAMPLING) < 0) {
            options.move(Option.TEMPERATURE, body, "temperature");
            options.move(Option.TOP_P, body, "top_p");
            options.move(Option.TOP_K, body, "top_k");
        }
        options.take(Option.SAFETY_ID)
                .or(() -> options.take(Option.USER))
                .ifPresent(user -> OptionWriter.section(body, "metadata").set("user_id", user));
        think(options, body);
        options.take(Option.OUTPUT_FORMAT).ifPresent(format -> {
            if (!(format.get("schema") instanceof ObjectNode schema)) {
                throw options.refusal("a response_format without a schema, such as json_object");
            }
            OptionWriter.section(body, "output_config")
                    .putObject("format")
                    .put("type", "json_schema")
                    .set("schema", schema);
        });
        return body;
    }

    private static void think(OptionWriter options, ObjectNode body) {
        // Whatever thinking there is comes with its text.
        options.take(Option.SHOW_THINKING);
        options.take(Option.REASONING_BUDGET)
                .ifPresent(budget -> body.putObject("thinking")
                        .put("type", "enabled")
                        .put("budget_tokens", Math.max(MessagesFitter.MIN_BUDGET, budget.asLong(0))));
        options.take(Option.REASONING_EFFORT).map(effort -> effort.asString("")).ifPresent(level -> {
            OptionWriter.section(body, "output_config")
                    .put("effort", level.equals(Efforts.NONE) || level.equals("minimal") ? "low" : level);
            if (level.equals(Efforts.NONE)) {
                body.putObject("thinking").put("type", "disabled");
            }
        });
    }

    @Override
    public List<String> conversationFields() {
        return List.of("messages", "system", "tools", "tool_choice");
    }

    @Override
    public void write(RoundFields round, ObjectNode body) {
        round.addTo(body, "messages");
        boolean serial = Boolean.FALSE.equals(round.parallel());
        if (round.choice() != null || serial) {
            body.set("tool_choice", choice(requireNonNullElse(round.choice(), ToolChoice.AUTO), serial));
        }
        if (round.stream()) {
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
    public void addToSystemPrompt(String text, ObjectNode body) {
        body.set("system", Wire.withText(body.path("system"), text));
    }

    @Override
    public ModelTurn read(JsonNode response) {
        ProviderErrors.check(response);
        if (!response.path("content").isArray()) {
            throw ModelException.badReply("The provider's response has no content");
        }
        return new ModelTurn(
                AnthropicDialect.INSTANCE.readTurn(response),
                finish(Wire.text(response, "stop_reason")),
                usage(response),
                new WireForm(format(), response),
                false,
                "",
                aside(response.path("usage").path("iterations")));
    }

    static ModelTurn.Finish finish(String reason) {
        return switch (reason) {
            case "max_tokens", "model_context_window_exceeded", "pause_turn" -> ModelTurn.Finish.LENGTH;
            case "refusal" -> ModelTurn.Finish.CONTENT_FILTER;
            default -> ModelTurn.Finish.STOP;
        };
    }

    @Override
    public @Nullable Usage usage(JsonNode response) {
        return counted(response.path("usage"));
    }

    /** Compacting the history and asking an advisor are requests of their own, which the totals leave out. */
    private static Usage aside(JsonNode iterations) {
        return iterations
                .valueStream()
                .filter(iteration -> Wire.text(iteration, "type").matches("compaction|advisor_message"))
                .map(iteration -> requireNonNullElse(counted(iteration), Usage.NONE))
                .reduce(Usage.NONE, Usage::plus);
    }

    /** Here, tokens that were read from the cache or written to it are not among the input tokens. */
    private static @Nullable Usage counted(JsonNode usage) {
        long cached = usage.path("cache_read_input_tokens").asLong(0);
        long written = usage.path("cache_creation_input_tokens").asLong(0);
        return usage.isEmpty()
                ? null
                : Usage.reported(
                                usage.path("input_tokens").asLong(0) + written + cached,
                                cached,
                                usage.path("output_tokens").asLong(0),
                                usage.path("output_tokens_details")
                                        .path("thinking_tokens")
                                        .asLong(0))
                        .withCacheWrite(
                                written,
                                usage.path("cache_creation")
                                        .path("ephemeral_1h_input_tokens")
                                        .asLong(0));
    }

    @Override
    public List<Block> blocks(JsonNode response) {
        return response.path("content").valueStream().map(MessagesBlocks::of).toList();
    }

    @Override
    public TokenCount tokenCount(Model model, ObjectNode body) {
        return onVertex
                ? new TokenCount(
                        "/models/count-tokens:rawPredict",
                        body.retain(COUNTED_FIELDS).put("anthropic_version", VERTEX_VERSION),
                        "input_tokens")
                : new TokenCount("/messages/count_tokens", body.retain(COUNTED_FIELDS), "input_tokens");
    }

    @Override
    public String modelsTarget() {
        return "/models?limit=1000";
    }

    @Override
    public StreamReader streamReader(BlockEvents events) {
        return new MessagesStream(events);
    }
}
