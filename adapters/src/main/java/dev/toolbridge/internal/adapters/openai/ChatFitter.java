package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.Efforts;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Fits a request for a chat completion to its model. */
final class ChatFitter implements BodyFitter {
    static final ChatFitter INSTANCE = new ChatFitter();

    private static final String EFFORT = "reasoning_effort";
    private static final FieldPaths PATHS = new FieldPaths(
            "temperature",
            "top_p",
            EFFORT,
            "messages",
            List.of(
                    "temperature",
                    "top_p",
                    "top_k",
                    "frequency_penalty",
                    "presence_penalty",
                    "seed",
                    "user",
                    "safety_identifier",
                    "service_tier",
                    "verbosity",
                    "store",
                    "metadata",
                    "prompt_cache_key",
                    "prompt_cache_retention",
                    "prompt_cache_options",
                    "stream_options",
                    "parallel_tool_calls",
                    "tool_choice"));

    private ChatFitter() {}

    @Override
    public FieldPaths paths() {
        return PATHS;
    }

    @Override
    public String limitPath(OutgoingBody body) {
        return body.has("max_tokens") ? "max_tokens" : "max_completion_tokens";
    }

    @Override
    public Reasoning reasoning(OutgoingBody body) {
        if (body.text(EFFORT).equals(Efforts.NONE) || body.text("thinking.type").equals("disabled")) {
            return Reasoning.OFF;
        }
        return body.has(EFFORT) || body.has("thinking.type") ? Reasoning.ON : Reasoning.UNSAID;
    }

    @Override
    public void fitReasoning(Fitting request) {
        OutgoingBody body = request.body();
        Abilities abilities = request.addsTools() && !body.has(EFFORT) ? request.abilities() : request.own();
        if (!abilities.has(Ability.TOOLS_WITH_REASONING)
                && abilities.has(Ability.REASONING_OFF)
                && !body.get("tools").isEmpty()
                && reasons(body, abilities)) {
            body.set(EFFORT, Efforts.NONE);
            request.notes()
                    .add(
                            "Turned reasoning off: in Chat Completions the model cannot reason and have tools. A provider of the type responses has both");
        }
        request.fitEffort(EFFORT);
    }

    @Override
    public @Nullable JsonNode outputSchema(OutgoingBody body) {
        return body.text("response_format.type").startsWith("json_")
                ? Json.without(body.get("response_format.json_schema.schema"))
                : null;
    }

    @Override
    public void removeOutputSchema(OutgoingBody body, boolean keepsJson) {
        body.remove("response_format");
        if (keepsJson) {
            body.set("response_format.type", "json_object");
        }
    }

    @Override
    public @Nullable String fitConversation(Fitting request) {
        OutgoingBody body = request.body();
        String limit = limitPath(body);
        String wanted = request.own().get(Ability.MAX_TOKENS_FIELD).stringValue();
        if (!wanted.equals("any") && !wanted.equals(limit) && body.has(limit)) {
            body.set(wanted, body.get(limit));
            body.remove(limit);
        }
        ChatMessageFitter.fit(request);
        if (request.abilities().is(Ability.CACHE_MARKERS, CacheMarkers.CONTROL)) {
            CacheMarkers.markTools(request);
        }
        return null;
    }
}
