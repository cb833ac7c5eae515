package dev.toolbridge.internal.adapters.gemini;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.profiles.Profiles;
import dev.toolbridge.internal.adapters.provider.BlockEvents;
import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.OptionWriter;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.adapters.provider.RoundFields;
import dev.toolbridge.internal.adapters.provider.StreamReader;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.chat.request.Option;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Profile;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/** Gemini's {@code generateContent}. */
public final class GenerateApi implements ProviderApi {
    public static final ProviderApi INSTANCE = new GenerateApi(false);
    public static final ProviderApi ON_VERTEX = new GenerateApi(true);

    private static final String CACHED_CONTENT = "cachedContent";
    private static final String CONTINUATION = "continuationToken";

    private final boolean onVertex;

    private GenerateApi(boolean onVertex) {
        this.onVertex = onVertex;
    }

    @Override
    public boolean isOnVertex() {
        return onVertex;
    }

    @Override
    public CacheMarkers cacheMarkers(Model model) {
        return new CacheMarkers(format(), CacheMarkers.MarkerStyle.NONE);
    }

    @Override
    public BodyFitter fitter() {
        return GenerateFitter.INSTANCE;
    }

    /** The tools and the system prompt of such a request are those in its cache. */
    @Override
    public @Nullable String obstacleToTools(ChatRequest request, Model model) {
        boolean cached = ProtoJson.fields(model.parameters()).has(CACHED_CONTENT)
                || request.options().others().stream()
                        .anyMatch(field -> field.name().equals(CACHED_CONTENT));
        return cached ? '"' + CACHED_CONTENT + '"' : null;
    }

    @Override
    public Profile outputProfile(boolean strict) {
        return Profiles.GEMINI_OUTPUT;
    }

    @Override
    public boolean needsObjectAnswer() {
        return false;
    }

    @Override
    public @Nullable ObjectNode continuation(JsonNode response) {
        JsonNode candidate = response.path("candidates").path(0);
        return Wire.text(candidate, "finishReason").equals("CONTINUATION") && candidate.hasNonNull(CONTINUATION)
                ? Json.without(candidate).retain(CONTINUATION)
                : null;
    }

    @Override
    public Dialect dialect(boolean strict) {
        return GeminiDialect.JSON_SCHEMA;
    }

    @Override
    public int maxTools() {
        return 512;
    }

    @Override
    public boolean takes(Part part) {
        return !(part instanceof Part.Opaque);
    }

    @Override
    public boolean needsUserMessage() {
        return true;
    }

    @Override
    public String target(Model model, boolean stream) {
        return path(model) + (stream ? ":streamGenerateContent?alt=sse" : ":generateContent");
    }

    private static String path(Model model) {
        return "/models/" + ProviderApi.pathSegment(bareName(model.id()));
    }

    private static String bareName(String name) {
        return name.startsWith("models/") ? name.substring("models/".length()) : name;
    }

    @Override
    public Map<String, String> headers(@Nullable String apiKey) {
        return apiKey == null ? Map.of() : Map.of("x-goog-api-key", apiKey);
    }

    @Override
    public ObjectNode settings(Model model, OptionWriter options) {
        ObjectNode body = Json.copy(model.parameters());
        options.pass(body, "safetySettings", "cachedContent");
        ObjectNode config = OptionWriter.section(body, "generationConfig");
        options.take("generationConfig").ifPresent(own -> config.setAll(Json.without(own)));
        GenerationConfig.OPTIONS.forEach((field, option) -> options.move(option, config, field));
        think(options, config);
        options.take(Option.OUTPUT_FORMAT).ifPresent(format -> {
            config.put("responseMimeType", "application/json");
            if (format.hasNonNull("schema")) {
                config.set("responseJsonSchema", format.get("schema"));
            }
        });
        if (config.isEmpty()) {
            body.remove("generationConfig");
        }
        return body;
    }

    private static void think(OptionWriter options, ObjectNode config) {
        ObjectNode thinking = Json.without(config.path("thinkingConfig"));
        boolean shown = options.take(Option.SHOW_THINKING).isPresent();
        Optional<JsonNode> budget = options.take(Option.REASONING_BUDGET);
        String effort = options.take(Option.REASONING_EFFORT)
                .map(level -> level.asString(""))
                .orElse("");
        switch (effort) {
            case "" -> budget.ifPresent(tokens -> thinking.set("thinkingBudget", tokens));
            case "none" -> thinking.put("thinkingBudget", 0);
            case "xhigh", "max" -> thinking.put("thinkingLevel", "HIGH");
            default -> thinking.put("thinkingLevel", effort.toUpperCase(Locale.ROOT));
        }
        if (!effort.equals("none") && (shown || !effort.isEmpty())) {
            thinking.putIfAbsent("includeThoughts", BooleanNode.TRUE);
        }
        if (!thinking.isEmpty()) {
            config.set("thinkingConfig", thinking);
        }
    }

    /** The model is named in the URL. */
    @Override
    public ObjectNode settingsAsSent(Model model, ObjectNode body) {
        ObjectNode settings = Json.copy(model.parameters());
        body.propertyNames().forEach(key -> settings.remove(ProtoJson.camelCase(key)));
        return settings.setAll(body);
    }

    @Override
    public List<String> conversationFields() {
        return List.of("contents", "systemInstruction", "system_instruction", "tools", "toolConfig", "tool_config");
    }

    @Override
    public JsonNode history(ObjectNode body) {
        JsonNode contents = body.path("contents");
        return contents.isObject() ? Json.array().add(contents) : contents;
    }

    /** No SDK reads a request, so the placeholder gets the spelling that gateways know too. */
    @Override
    public JsonNode sendable(JsonNode entries, ObjectNode settings) {
        for (JsonNode content : entries) {
            for (JsonNode part : content.path("parts")) {
                if (Wire.text(part, "thoughtSignature").equals(GeminiDialect.UNSIGNED)) {
                    ((ObjectNode) part).put("thoughtSignature", GeminiDialect.UNSIGNED.replace('/', '_'));
                }
            }
        }
        return entries;
    }

    /** Each group of functions was written as an entry of its own, but they must all be in one. */
    private static ArrayNode joinDeclarations(JsonNode tools) {
        ArrayNode joined = Json.array();
        ArrayNode declarations = null;
        for (JsonNode entry : tools) {
            String key = ProtoJson.key(entry, "functionDeclarations");
            if (!entry.hasNonNull(key)) {
                joined.add(entry);
                continue;
            }
            ObjectNode rest = Json.without(entry, key);
            declarations = declarations == null ? rest.putArray(key) : declarations;
            Wire.oneOrMany(entry.get(key)).forEach(declarations::add);
            if (!rest.isEmpty()) {
                joined.add(rest);
            }
        }
        return joined;
    }

    @Override
    public void write(RoundFields round, ObjectNode body) {
        round.addTo(body, "contents");
        if (round.tools() != null) {
            body.set("tools", joinDeclarations(round.tools()));
        }
        boolean hasMode =
                ProtoJson.fields(ProtoJson.fields(body).path("toolConfig")).has("functionCallingConfig");
        ToolChoice choice = round.choice() == null && round.strict() && !hasMode ? ToolChoice.AUTO : round.choice();
        if (choice != null) {
            ObjectNode toolConfig = OptionWriter.section(body, ProtoJson.key(body, "toolConfig"));
            ObjectNode config = toolConfig
                    .putObject(ProtoJson.key(toolConfig, "functionCallingConfig"))
                    .put(
                            "mode",
                            switch (choice.mode()) {
                                case NONE -> "NONE";
                                case AUTO -> round.strict() ? "VALIDATED" : "AUTO";
                                case REQUIRED -> "ANY";
                            });
            if (choice.name() != null) {
                config.putArray("allowedFunctionNames").add(choice.name());
            }
        }
    }

    @Override
    public void addToSystemPrompt(String text, ObjectNode body) {
        ObjectNode instruction = OptionWriter.section(body, ProtoJson.key(body, "systemInstruction"));
        ArrayNode parts = Json.array();
        Wire.oneOrMany(instruction.path("parts")).forEach(parts::add);
        instruction.set("parts", parts.add(Json.object().put("text", text)));
    }

    @Override
    public ModelTurn read(JsonNode response) {
        ProviderErrors.check(response);
        JsonNode candidate = response.path("candidates").path(0);
        Usage usage = usage(response);
        if (response.path("promptFeedback").hasNonNull("blockReason")) {
            return new ModelTurn(List.of(), ModelTurn.Finish.CONTENT_FILTER, usage, new WireForm(format(), response));
        }
        String reason = Wire.text(candidate, "finishReason");
        if (!candidate.isObject()) {
            throw ModelException.badReply("The provider's response has no candidate");
        }
        return new ModelTurn(
                GeminiDialect.JSON_SCHEMA.readTurn(response),
                finish(reason),
                usage,
                new WireForm(format(), response),
                false,
                reason,
                Usage.NONE);
    }

    static ModelTurn.Finish finish(String reason) {
        return switch (reason) {
            case "", "STOP", "OTHER", "FINISH_REASON_UNSPECIFIED" -> ModelTurn.Finish.STOP;
            case "MAX_TOKENS", "CONTINUATION" -> ModelTurn.Finish.LENGTH;
            case "MALFORMED_FUNCTION_CALL",
                    "UNEXPECTED_TOOL_CALL",
                    "TOO_MANY_TOOL_CALLS",
                    "MALFORMED_RESPONSE",
                    "MISSING_THOUGHT_SIGNATURE" -> ModelTurn.Finish.MALFORMED;
            default -> ModelTurn.Finish.CONTENT_FILTER;
        };
    }

    /** Here, thoughts are not among the candidates' tokens. */
    @Override
    public @Nullable Usage usage(JsonNode response) {
        JsonNode usage = response.path("usageMetadata");
        long thoughts = usage.path("thoughtsTokenCount").asLong(0);
        return usage.isEmpty()
                ? null
                : Usage.reported(
                        usage.path("promptTokenCount").asLong(0)
                                + usage.path("toolUsePromptTokenCount").asLong(0),
                        usage.path("cachedContentTokenCount").asLong(0),
                        usage.path("candidatesTokenCount").asLong(0) + thoughts,
                        thoughts);
    }

    @Override
    public List<Block> blocks(JsonNode response) {
        return GenerateBlocks.of(response.path("candidates").path(0));
    }

    @Override
    public TokenCount tokenCount(Model model, ObjectNode body) {
        // Only the longer form takes tools and a system prompt.
        boolean bare = onVertex || (body.size() == 1 && body.has("contents"));
        if (onVertex) {
            body.retain("contents", "systemInstruction", "system_instruction", "tools");
        }
        return new TokenCount(
                path(model) + ":countTokens",
                bare
                        ? body
                        : Json.object()
                                .set("generateContentRequest", body.put("model", "models/" + bareName(model.id()))),
                "totalTokens");
    }

    @Override
    public String modelsTarget() {
        return "/models?pageSize=1000";
    }

    @Override
    public List<ListedModel> readModels(JsonNode listing) {
        return listing.path("models")
                .valueStream()
                .filter(model -> model.path("name").isString())
                .map(model -> new ListedModel(bareName(Wire.text(model, "name")), new WireForm(format(), model)))
                .toList();
    }

    @Override
    public StreamReader streamReader(BlockEvents events) {
        return new GenerateStream(events);
    }
}
