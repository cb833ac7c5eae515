package dev.toolbridge.internal.adapters.anthropic;

import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.Efforts;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Fits a request for a message to its model. */
final class MessagesFitter implements BodyFitter {
    static final MessagesFitter INSTANCE = new MessagesFitter();
    static final int MIN_BUDGET = 1_024;

    private static final String EFFORT = "output_config.effort";
    private static final String TYPE = "thinking.type";
    private static final String BUDGET = "thinking.budget_tokens";
    private static final String LIMIT = "max_tokens";
    private static final FieldPaths PATHS = new FieldPaths(
            "temperature",
            "top_p",
            EFFORT,
            "messages",
            List.of(
                    "temperature",
                    "top_p",
                    "top_k",
                    "metadata",
                    "service_tier",
                    "cache_control",
                    "thinking.display",
                    "tool_choice.disable_parallel_tool_use"));

    private MessagesFitter() {}

    @Override
    public FieldPaths paths() {
        return PATHS;
    }

    @Override
    public String limitPath(OutgoingBody body) {
        return LIMIT;
    }

    @Override
    public Reasoning reasoning(OutgoingBody body) {
        return body.has(TYPE) && !body.text(TYPE).equals("disabled") ? Reasoning.ON : Reasoning.OFF;
    }

    /** Adaptive thinking gives way to a forced call. */
    @Override
    public boolean reasonsBeforeCalls(OutgoingBody body, Abilities abilities) {
        return body.text(TYPE).equals("enabled");
    }

    @Override
    public void fitReasoning(Fitting request) {
        OutgoingBody body = request.body();
        Abilities abilities = request.own();
        switch (body.text(TYPE)) {
            case "disabled" -> {
                if (!abilities.has(Ability.REASONING_OFF)) {
                    request.leaveOut("thinking", "since the model always thinks");
                }
            }
            case "enabled" -> {
                if (!abilities.has(Ability.THINKING_BUDGET)) {
                    toEffort(request);
                }
            }
            case "adaptive" -> {
                if (!abilities.has(Ability.ADAPTIVE_THINKING)) {
                    toBudget(request);
                }
            }
            case "" -> {
                if (request.isTranslated() && body.has(EFFORT)) {
                    turnOn(request);
                }
            }
            default -> {}
        }
        request.fitEffort(EFFORT);
        ObjectNode sent = request.sent();
        if (body.has(BUDGET)
                && (sent == null
                        || !sent.path("thinking").has("budget_tokens")
                        || !body.get(LIMIT).equals(sent.get(LIMIT)))) {
            makeRoom(request);
        }
    }

    /** In other APIs an effort is what turns thinking on. */
    private static void turnOn(Fitting request) {
        Abilities abilities = request.abilities();
        if (abilities.list(Ability.EFFORTS).isEmpty()) {
            toBudget(request);
        } else if (abilities.isStated(Ability.ADAPTIVE_THINKING) && abilities.has(Ability.ADAPTIVE_THINKING)) {
            request.body().set("thinking", Json.object().put("type", "adaptive").put("display", "summarized"));
        }
    }

    private static void toEffort(Fitting request) {
        OutgoingBody body = request.body();
        if (!request.own().has(Ability.ADAPTIVE_THINKING)) {
            request.leaveOut("thinking");
            return;
        }
        if (!body.has(EFFORT)) {
            body.set(EFFORT, Efforts.levelFor(body.get(BUDGET).asLong(0)));
        }
        // A budget shows the thinking by default, and an effort does not.
        body.set(
                "thinking",
                Json.object()
                        .put("display", "summarized")
                        .setAll(Json.without(body.get("thinking"), "budget_tokens"))
                        .put("type", "adaptive"));
        request.notes().add("Sent an effort in place of the thinking budget, which the model does not take");
    }

    private static void toBudget(Fitting request) {
        OutgoingBody body = request.body();
        if (!request.own().has(Ability.THINKING_BUDGET)) {
            request.leaveOut("thinking");
            return;
        }
        int budget = Efforts.budgetFor(body.text(EFFORT));
        body.set(TYPE, "enabled");
        body.set(
                BUDGET,
                request.limitsOutput()
                        ? Math.max(MIN_BUDGET, Math.min(budget, body.get(LIMIT).asInt(0) / 2))
                        : budget);
        if (request.own().list(Ability.EFFORTS).isEmpty()) {
            body.remove(EFFORT);
        }
        request.notes()
                .add(
                        "Sent a thinking budget in place of an effort or of adaptive thinking, which the model does not take");
    }

    /** The budget counts towards the most tokens, and must be less. */
    private static void makeRoom(Fitting request) {
        OutgoingBody body = request.body();
        long budget = body.get(BUDGET).asLong(0);
        if (!request.limitsOutput() && budget >= body.get(LIMIT).asLong(0)) {
            body.set(LIMIT, (int) Math.min(
                    Math.min(budget, Integer.MAX_VALUE) + MessagesApi.DEFAULT_MAX_TOKENS,
                    request.abilities().limit(Ability.MAX_OUTPUT_TOKENS)));
        }
        int limit = body.get(LIMIT).asInt(0);
        if (limit <= MIN_BUDGET) {
            request.leaveOut("thinking", "since the most tokens leave no room for it");
        } else {
            request.clamp(BUDGET, MIN_BUDGET, limit - 1);
        }
    }

    @Override
    public @Nullable JsonNode outputSchema(OutgoingBody body) {
        return body.has("output_config.format") ? Json.without(body.get("output_config.format.schema")) : null;
    }

    @Override
    public void removeOutputSchema(OutgoingBody body, boolean keepsJson) {
        body.remove("output_config.format");
    }

    @Override
    public @Nullable Supplier<String> fitConversation(Fitting request) {
        if (request.isTranslated() || request.addsTools()) {
            StrictAllowance.enforce(request);
            // At the top, a marker follows the end of the history without changing a block of it.
            if (!request.abilities().is(Ability.CACHE_MARKERS, "none")
                    && CacheMarkers.markTools(request)
                    && request.addsResults()
                    && !request.abilities().list(Ability.REFUSED_FIELDS).contains(CacheMarkers.CONTROL)) {
                request.body().set(CacheMarkers.CONTROL + ".type", "ephemeral");
            }
        }
        return BoundThinking.fit(request, reasoning(request.body()) == Reasoning.ON);
    }
}
