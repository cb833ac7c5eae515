package dev.toolbridge.internal.core.chat;

import java.util.EnumMap;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.IntNode;
import tools.jackson.databind.node.StringNode;

/**
 * What a provider's refusal shows about a model's abilities.
 *
 * @param lasting whether it holds for every request, rather than for this one's values or content
 */
public record Correction(Map<Ability, JsonNode> abilities, boolean lasting) {
    /** The same, for this request alone unless {@code holds}. */
    public Correction lastingIf(boolean holds) {
        return new Correction(abilities, lasting && holds);
    }

    public Correction and(Correction more) {
        Map<Ability, JsonNode> both = new EnumMap<>(abilities);
        both.putAll(more.abilities);
        return new Correction(both, lasting && more.lasting);
    }

    public static Correction of(Ability ability, JsonNode value) {
        return new Correction(Map.of(ability, value), true);
    }

    public static Correction of(Ability ability, boolean value) {
        return of(ability, BooleanNode.valueOf(value));
    }

    public static Correction of(Ability ability, int value) {
        return of(ability, IntNode.valueOf(value));
    }

    public static Correction of(Ability ability, String value) {
        return of(ability, StringNode.valueOf(value));
    }
}
