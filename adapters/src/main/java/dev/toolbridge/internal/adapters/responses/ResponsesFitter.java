package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatMessageFitter;
import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.Efforts;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Fits a request for a response to its model. */
final class ResponsesFitter implements BodyFitter {
    static final ResponsesFitter INSTANCE = new ResponsesFitter();

    private static final String EFFORT = "reasoning.effort";
    private static final FieldPaths PATHS = new FieldPaths(
            "temperature",
            "top_p",
            EFFORT,
            "input",
            List.of(
                    "temperature",
                    "top_p",
                    "user",
                    "safety_identifier",
                    "service_tier",
                    "text.verbosity",
                    "reasoning.summary",
                    "metadata",
                    "include",
                    "truncation",
                    "prompt_cache_key",
                    "prompt_cache_retention",
                    "prompt_cache_options",
                    "parallel_tool_calls",
                    "tool_choice"));

    private ResponsesFitter() {}

    @Override
    public FieldPaths paths() {
        return PATHS;
    }

    @Override
    public String limitPath(OutgoingBody body) {
        return "max_output_tokens";
    }

    @Override
    public Reasoning reasoning(OutgoingBody body) {
        return !body.has(EFFORT)
                ? Reasoning.UNSAID
                : body.text(EFFORT).equals(Efforts.NONE) ? Reasoning.OFF : Reasoning.ON;
    }

    @Override
    public void fitReasoning(Fitting request) {
        if (request.own().list(Ability.EFFORTS).isEmpty()) {
            request.leaveOut("reasoning");
        }
        request.fitEffort(EFFORT);
    }

    @Override
    public @Nullable JsonNode outputSchema(OutgoingBody body) {
        return body.text("text.format.type").startsWith("json_") ? Json.without(body.get("text.format.schema")) : null;
    }

    @Override
    public void removeOutputSchema(OutgoingBody body, boolean keepsJson) {
        body.remove("text.format");
        if (keepsJson) {
            body.set("text.format.type", "json_object");
        }
    }

    @Override
    public @Nullable String fitConversation(Fitting request) {
        OutgoingBody body = request.body();
        ChatMessageFitter.fitSystemRole(request, "input");
        if (request.own().is(Ability.THINKING_REPLAY, "none")
                && body.replaceEach("input", ResponsesFitter::withoutReasoning)) {
            request.notes().add("Left out earlier reasoning, which the provider does not take back");
        }
        return null;
    }

    /** The id of a message or a call leads to the reasoning before it. */
    private static @Nullable JsonNode withoutReasoning(JsonNode item) {
        String type = Wire.text(item, "type");
        if (type.equals("reasoning")) {
            return null;
        }
        return item.has("id")
                        && (Wire.text(item, "role").equals("assistant")
                                || type.matches("function_call|custom_tool_call"))
                ? ResponsesApi.withoutId(item)
                : item;
    }
}
