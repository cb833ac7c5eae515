package dev.toolbridge.internal.core.chat;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.json.Json;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * What one model takes.
 *
 * @param assumed from the model's family
 * @param known from the config or from its provider's refusals, which wins
 */
public record Abilities(Map<Ability, JsonNode> assumed, Map<Ability, JsonNode> known) {
    public static final Abilities UNKNOWN = new Abilities(Map.of(), Map.of());

    private static final class Usual {
        static final Map<Ability, JsonNode> VALUES =
                Stream.of(Ability.values()).collect(Collectors.toMap(ability -> ability, Ability::usual));
    }

    public Abilities assuming(Map<Ability, JsonNode> family) {
        return new Abilities(family, known);
    }

    public Abilities knowing(Map<Ability, JsonNode> more) {
        Map<Ability, JsonNode> all = new EnumMap<>(Ability.class);
        all.putAll(known);
        all.putAll(more);
        return new Abilities(assumed, all);
    }

    /** Without what is only assumed, which is no ground for changing what a client of the provider's own API wrote. */
    public Abilities certain() {
        return new Abilities(Map.of(), known);
    }

    public JsonNode get(Ability ability) {
        return requireNonNullElse(
                known.getOrDefault(ability, assumed.get(ability)), requireNonNull(Usual.VALUES.get(ability)));
    }

    /** Whether anything says what it is for this model. */
    public boolean isStated(Ability ability) {
        return known.containsKey(ability) || assumed.containsKey(ability);
    }

    public boolean has(Ability ability) {
        return get(ability).booleanValue();
    }

    public boolean is(Ability ability, String word) {
        return get(ability).stringValue().equals(word);
    }

    public int number(Ability ability) {
        return get(ability).intValue();
    }

    /** A most, where zero stands for none. */
    public int limit(Ability ability) {
        return number(ability) == 0 ? Integer.MAX_VALUE : number(ability);
    }

    public List<String> list(Ability ability) {
        JsonNode list = get(ability);
        return list.isEmpty()
                ? List.of()
                : list.valueStream().map(JsonNode::stringValue).toList();
    }

    public static ArrayNode listOf(Collection<String> words) {
        ArrayNode list = Json.array();
        words.forEach(list::add);
        return list;
    }

    /** {@code values} as the config writes them. */
    public static ObjectNode json(Map<Ability, JsonNode> values) {
        ObjectNode json = Json.object();
        new TreeMap<>(values).forEach((ability, value) -> json.set(ability.key(), value));
        return json;
    }
}
