package dev.toolbridge.internal.adapters.gemini;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.provider.BodyFitter;
import dev.toolbridge.internal.adapters.provider.Efforts;
import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.adapters.provider.OutgoingBody;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/** Fits a request to generate content to its model. */
final class GenerateFitter implements BodyFitter {
    static final GenerateFitter INSTANCE = new GenerateFitter();

    private static final String CONFIG = "generationConfig.";
    private static final String THINKING = CONFIG + "thinkingConfig";
    private static final String LEVEL = THINKING + ".thinkingLevel";
    private static final String BUDGET = THINKING + ".thinkingBudget";
    private static final String MODE = "toolConfig.functionCallingConfig.mode";
    private static final String SHOWS_BUILT_INS = "toolConfig.includeServerSideToolInvocations";
    private static final FieldPaths PATHS = new FieldPaths(
            CONFIG + "temperature",
            CONFIG + "topP",
            LEVEL,
            "contents",
            List.of(
                    CONFIG + "temperature",
                    CONFIG + "topP",
                    CONFIG + "topK",
                    CONFIG + "seed",
                    CONFIG + "presencePenalty",
                    CONFIG + "frequencyPenalty",
                    THINKING + ".includeThoughts",
                    SHOWS_BUILT_INS));

    private GenerateFitter() {}

    @Override
    public FieldPaths paths() {
        return PATHS;
    }

    @Override
    public String limitPath(OutgoingBody body) {
        return CONFIG + "maxOutputTokens";
    }

    @Override
    public Reasoning reasoning(OutgoingBody body) {
        if (body.get(BUDGET).asInt(-1) == 0) {
            return Reasoning.OFF;
        }
        return body.has(BUDGET) || body.has(LEVEL) ? Reasoning.ON : Reasoning.UNSAID;
    }

    @Override
    public void fitReasoning(Fitting request) {
        OutgoingBody body = request.body();
        Abilities abilities = request.own();
        boolean hasLevels = !abilities.list(Ability.EFFORTS).isEmpty();
        boolean hasBudget = abilities.has(Ability.THINKING_BUDGET);
        if (!hasLevels && !hasBudget) {
            request.leaveOut(THINKING);
            return;
        }
        if (!hasLevels && body.has(LEVEL)) {
            body.set(BUDGET, Efforts.budgetFor(body.text(LEVEL).toLowerCase(Locale.ROOT)));
            body.remove(LEVEL);
            request.notes().add("Sent a thinking budget in place of the level, which the model does not take");
        }
        // A budget below zero leaves it to the model.
        long budget = body.get(BUDGET).asLong(-1);
        boolean cannotStop = budget == 0 && !abilities.has(Ability.REASONING_OFF);
        if (hasLevels
                && body.has(BUDGET)
                && ((cannotStop && abilities.number(Ability.MIN_THINKING_BUDGET) == 0) || !hasBudget)) {
            body.remove(BUDGET);
            if (budget >= 0) {
                body.set(
                        LEVEL,
                        (budget == 0
                                        ? Efforts.nearest(Efforts.NONE, abilities.list(Ability.EFFORTS))
                                        : Efforts.levelFor(budget))
                                .toUpperCase(Locale.ROOT));
            }
            request.notes().add("Sent a level of thinking in place of a budget that the model does not take");
        } else if (budget > 0 || cannotStop) {
            request.clamp(
                    BUDGET,
                    Math.max(1, abilities.number(Ability.MIN_THINKING_BUDGET)),
                    abilities.limit(Ability.MAX_THINKING_BUDGET));
        }
        request.fitEffort(LEVEL);
    }

    @Override
    public @Nullable JsonNode outputSchema(OutgoingBody body) {
        if (!body.text(CONFIG + "responseMimeType").equals("application/json")) {
            return null;
        }
        return body.get(CONFIG + "responseSchema") instanceof ObjectNode schema
                ? GeminiSchemas.toJsonSchema(schema)
                : GenerationConfig.asJsonSchema(Json.without(body.get(CONFIG + "responseJsonSchema")));
    }

    @Override
    public void removeOutputSchema(OutgoingBody body, boolean keepsJson) {
        body.remove(CONFIG + "responseSchema");
        body.remove(CONFIG + "responseJsonSchema");
        if (!keepsJson) {
            body.remove(CONFIG + "responseMimeType");
        }
    }

    @Override
    public @Nullable Supplier<String> fitConversation(Fitting request) {
        OutgoingBody body = request.body();
        Abilities abilities = request.own();
        if (!abilities.has(Ability.STRICT_TOOLS) && body.text(MODE).equals("VALIDATED")) {
            body.set(MODE, "AUTO");
            request.notes().add("Left out the validated mode, which the model does not have");
        }
        if (request.addsTools()
                && body.get("tools").size() > 1
                && !body.has(SHOWS_BUILT_INS)
                && !request.abilities().list(Ability.REFUSED_FIELDS).contains(SHOWS_BUILT_INS)) {
            // Without it, built-in tools cannot stand beside functions.
            body.set(SHOWS_BUILT_INS, BooleanNode.TRUE);
        }
        if (abilities.is(Ability.SYSTEM_ROLE, "user") && body.has("systemInstruction")) {
            ArrayNode contents =
                    Json.array().add(Json.without(body.get("systemInstruction")).put("role", "user"));
            Wire.oneOrMany(body.get("contents")).forEach(contents::add);
            body.set("contents", contents);
            body.remove("systemInstruction");
            request.notes().add("Sent the instructions with the role \"user\", the nearest that the model has");
        }
        if (abilities.is(Ability.THINKING_REPLAY, "none")
                && body.replaceEach(
                        "contents", content -> OutgoingBody.mappedAt(content, "parts", GenerateFitter::unsigned))) {
            request.notes().add("Left out the signatures of earlier thinking, which the provider does not take back");
        }
        return null;
    }

    private static JsonNode unsigned(JsonNode part) {
        ObjectNode bare = Json.without(part, "thoughtSignature", "thought_signature");
        return ProtoJson.fields(part).has("functionCall")
                ? bare.put("thoughtSignature", GeminiDialect.UNSIGNED.replace('/', '_'))
                : bare;
    }
}
