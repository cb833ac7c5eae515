package dev.toolbridge.internal.adapters.abilities;

import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.request.ToolChoice;
import dev.toolbridge.internal.core.json.Json;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Changes a finished request to the nearest one that its model takes, and notes each change. */
public final class RequestFitter {
    private final ProviderApi api;
    private final BodyFitter fitter;
    private final Fitting request;
    private final OutgoingBody body;
    private final Abilities own;

    public RequestFitter(ProviderApi api, Fitting request) {
        this.api = api;
        this.fitter = api.fitter();
        this.request = request;
        this.body = request.body();
        this.own = request.own();
    }

    /** First, since what else a model takes depends on whether it reasons. */
    public void fitOptions() {
        if (own.isStated(Ability.MIN_OUTPUT_TOKENS) || own.isStated(Ability.MAX_OUTPUT_TOKENS)) {
            String path = fitter.limitPath(body);
            // A limit below one is the client's mistake, or means something of its own.
            if (body.get(path).asDouble(0) >= 1) {
                request.clamp(path, own.number(Ability.MIN_OUTPUT_TOKENS), own.limit(Ability.MAX_OUTPUT_TOKENS));
            }
        }
        fitter.fitReasoning(request);
        own.list(Ability.REFUSED_FIELDS).forEach(request::leaveOut);
        if (fitter.reasons(body, own)) {
            own.list(Ability.REFUSED_WHILE_REASONING)
                    .forEach(path -> request.leaveOut(path, "which the model does not take while it reasons"));
        }
        BodyFitter.FieldPaths paths = fitter.paths();
        if (own.number(Ability.MAX_TEMPERATURE) > 0) {
            request.clamp(paths.temperature(), Integer.MIN_VALUE, own.number(Ability.MAX_TEMPERATURE));
        }
        if (!own.has(Ability.TEMPERATURE_WITH_TOP_P) && body.has(paths.temperature())) {
            request.leaveOut(paths.topP(), "which the model does not take beside a temperature");
        }
    }

    /**
     * Where a call cannot be forced, it is asked for. That is done in every round, though the choice holds only for the
     * first: thinking and prompt caches are bound to the system prompt.
     *
     * @return the choice to send in place of {@code forced}; null if that can be sent
     */
    public @Nullable ToolChoice relax(ToolChoice forced) {
        boolean unnamed = own.is(Ability.FORCED_CHOICE, "unnamed") && forced.name() != null;
        if (!unnamed
                && !own.is(Ability.FORCED_CHOICE, "never")
                && !own.list(Ability.REFUSED_FIELDS).contains("tool_choice")
                && !(own.is(Ability.FORCED_CHOICE, "withoutReasoning") && fitter.reasonsBeforeCalls(body, own))) {
            return null;
        }
        api.addToSystemPrompt(
                "Before you answer the user's latest message, you must call "
                        + (forced.name() == null ? "one of the tools" : "the tool " + forced.name())
                        + ", unless you have called it since that message.",
                body.json());
        request.notes().add("Asked for the call in the system prompt: the model does not take this \"tool_choice\"");
        return unnamed ? ToolChoice.REQUIRED : ToolChoice.AUTO;
    }

    /** Asks for the answer's format in the system prompt, where the model cannot be held to it. */
    public void fitOutput(boolean deferred, boolean allowsCalls) {
        JsonNode schema = deferred || !own.has(Ability.JSON_SCHEMA) ? fitter.outputSchema(body) : null;
        if (schema == null) {
            return;
        }
        if (deferred && allowsCalls) {
            askForJson(schema, false, "the model takes no format beside tools");
            return;
        }
        if (deferred) {
            Stream.of("tools", "tool_choice", "parallel_tool_calls", "toolConfig")
                    .forEach(body::remove);
        }
        if (!own.has(Ability.JSON_SCHEMA) && !schema.isEmpty()) {
            askForJson(schema, true, "the model takes no schema for its answer");
        }
    }

    private void askForJson(JsonNode schema, boolean keepsJson, String why) {
        fitter.removeOutputSchema(body, keepsJson);
        api.addToSystemPrompt(
                "Write your final answer as JSON and nothing else, with no code fence."
                        + (schema.isEmpty() ? "" : " It must fit this JSON Schema: " + Json.text(schema)),
                body.json());
        request.notes().add("Asked for JSON in the system prompt: " + why);
    }

    /** Last. Gives what {@link BodyFitter#fitConversation} does. */
    public @Nullable Supplier<String> fitConversation() {
        ToolLimits.fit(request);
        CacheMarkers.fit(request);
        return fitter.fitConversation(request);
    }
}
