package dev.toolbridge.internal.adapters.gemini;

import static java.nio.charset.StandardCharsets.UTF_8;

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
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.net.URLEncoder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Gemini's {@code generateContent}. */
public final class GenerateApi implements ProviderApi {
    public static final ProviderApi INSTANCE = new GenerateApi();

    /** Endings in which the model tried to answer and produced nothing usable. Another try often works. */
    private static final Set<String> MISHAPS = Set.of(
            "MALFORMED_FUNCTION_CALL",
            "UNEXPECTED_TOOL_CALL",
            "TOO_MANY_TOOL_CALLS",
            "MALFORMED_RESPONSE",
            "MISSING_THOUGHT_SIGNATURE");

    private GenerateApi() {}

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

    /** The name of a model that is not listed comes from the client, so it must stay one segment of the path. */
    @Override
    public String target(Model model, boolean stream) {
        String id = model.id().startsWith("models/") ? model.id().substring("models/".length()) : model.id();
        return "/models/" + URLEncoder.encode(id, UTF_8).replace("+", "%20")
                + (stream ? ":streamGenerateContent?alt=sse" : ":generateContent");
    }

    @Override
    public Map<String, String> headers(@Nullable String apiKey) {
        return apiKey == null ? Map.of() : Map.of("x-goog-api-key", apiKey);
    }

    @Override
    public ObjectNode settings(Model model, Options options) {
        if (options.isSerial()) {
            throw options.refusal("parallel_tool_calls: false");
        }
        ObjectNode body = Json.copy(model.parameters());
        options.pass(body, "safetySettings", "cachedContent");
        ObjectNode config = Options.section(body, "generationConfig");
        options.take("generationConfig").ifPresent(own -> config.setAll(Json.without(own)));
        options.pass(config, "temperature", "seed");
        options.move("top_p", config, "topP");
        options.move("top_k", config, "topK");
        options.move("frequency_penalty", config, "frequencyPenalty");
        options.move("presence_penalty", config, "presencePenalty");
        options.moveMaxTokens(config, "maxOutputTokens");
        options.moveStop(config, "stopSequences");
        options.take("reasoning_effort")
                .ifPresent(effort -> think(effort.asString(""), Options.section(config, "thinkingConfig")));
        options.take("response_format").ifPresent(format -> {
            config.put("responseMimeType", "application/json");
            if (format.path("json_schema").hasNonNull("schema")) {
                config.set("responseJsonSchema", format.get("json_schema").get("schema"));
            } else if (!Wire.text(format, "type").startsWith("json_")) {
                throw options.refusal("this type of response_format");
            }
        });
        if (config.isEmpty()) {
            body.remove("generationConfig");
        }
        return body;
    }

    private static void think(String effort, ObjectNode thinking) {
        switch (effort) {
            case "none" -> thinking.put("thinkingBudget", 0);
            case "xhigh", "max" -> thinking.put("thinkingLevel", "HIGH");
            default -> thinking.put("thinkingLevel", effort.toUpperCase(Locale.ROOT));
        }
    }

    @Override
    public void write(ModelRequest request, ObjectNode body) {
        // No SDK reads this body, so the placeholder has the spelling that gateways know too.
        for (JsonNode content : request.conversation().path("messages")) {
            for (JsonNode part : content.path("parts")) {
                if (Wire.text(part, "thoughtSignature").equals(GeminiDialect.UNSIGNED)) {
                    ((ObjectNode) part).put("thoughtSignature", GeminiDialect.UNSIGNED.replace('/', '_'));
                }
            }
        }
        request.conversation().forEachEntry((key, value) -> body.set(key.equals("messages") ? "contents" : key, value));
        if (request.tools() != null) {
            // Each group of tools was written as an entry of its own, but functions must all be in one.
            ArrayNode declarations = body.putArray("tools").addObject().putArray("functionDeclarations");
            request.tools().forEach(entry -> entry.path("functionDeclarations").forEach(declarations::add));
        }
        ToolChoice choice = request.choice();
        if (choice != null) {
            ObjectNode config = Options.section(body, "toolConfig")
                    .putObject("functionCallingConfig")
                    .put(
                            "mode",
                            choice.mode() == ToolChoice.Mode.REQUIRED
                                    ? "ANY"
                                    : choice.mode().name());
            if (choice.name() != null) {
                config.putArray("allowedFunctionNames").add(choice.name());
            }
        }
    }

    @Override
    public ModelTurn read(JsonNode response) {
        ProviderErrors.check(response);
        JsonNode candidate = response.path("candidates").path(0);
        Usage usage = usage(response.path("usageMetadata"));
        if (response.path("promptFeedback").hasNonNull("blockReason")) {
            return new ModelTurn(List.of(), ModelTurn.Finish.CONTENT_FILTER, usage, Extras.NONE);
        }
        String reason = Wire.text(candidate, "finishReason");
        if (!candidate.isObject() || MISHAPS.contains(reason)) {
            throw ModelException.badReply(
                    reason.isEmpty()
                            ? "The provider's response has no candidate"
                            : "The model's reply ended with " + reason);
        }
        ModelTurn.Finish finish = switch (reason) {
            case "", "STOP", "OTHER", "FINISH_REASON_UNSPECIFIED" -> ModelTurn.Finish.STOP;
            case "MAX_TOKENS", "CONTINUATION" -> ModelTurn.Finish.LENGTH;
            default -> ModelTurn.Finish.CONTENT_FILTER;
        };
        return new ModelTurn(GeminiDialect.JSON_SCHEMA.readTurn(response), finish, usage, Extras.NONE);
    }

    /** Here, thoughts are not among the candidates' tokens. */
    private static @Nullable Usage usage(JsonNode usage) {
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
    public StreamReader streamReader(TurnListener listener) {
        return new GenerateStream(listener);
    }
}
