package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.adapters.provider.Efforts;
import dev.toolbridge.internal.core.chat.Abilities;
import dev.toolbridge.internal.core.chat.Ability;
import java.util.EnumMap;
import java.util.Map;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.IntNode;
import tools.jackson.databind.node.StringNode;

/** Reads a model's {@code abilities}. */
final class AbilitiesConfig {
    /** Leaves room for the notice in a result that is cut. */
    private static final int MIN_RESULT_CHARS = 1_000;

    private AbilitiesConfig() {}

    static Abilities read(Setting section) {
        section.only(Stream.of(Ability.values()).map(Ability::key).toArray(String[]::new));
        Map<Ability, JsonNode> values = new EnumMap<>(Ability.class);
        for (Ability ability : Ability.values()) {
            Setting setting = section.get(ability.key());
            if (setting.isPresent()) {
                values.put(ability, value(ability, setting));
            }
        }
        return Abilities.UNKNOWN.knowing(values);
    }

    private static JsonNode value(Ability ability, Setting setting) {
        JsonNode usual = ability.usual();
        if (usual.isBoolean()) {
            return BooleanNode.valueOf(setting.flag(false));
        }
        if (usual.isString()) {
            return StringNode.valueOf(setting.choice(ability.choices().toArray(String[]::new)));
        }
        if (usual.isNumber()) {
            int number = setting.number(0, 0, Integer.MAX_VALUE);
            if (ability == Ability.MAX_RESULT_CHARS && number > 0 && number < MIN_RESULT_CHARS) {
                throw setting.invalid("must be at least " + MIN_RESULT_CHARS + ", or 0 for no limit");
            }
            return IntNode.valueOf(number);
        }
        if (ability == Ability.EFFORTS && !Efforts.LEVELS.containsAll(setting.texts())) {
            throw setting.invalid(
                    "may hold only " + Efforts.LEVELS + "; \"reasoningOff\" says whether the model takes none");
        }
        return Abilities.listOf(setting.texts());
    }
}
