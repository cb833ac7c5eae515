package dev.toolbridge.internal.core.fuzz;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Damages a document with keys and values that mean something in its format. */
public record Damage(List<String> keys, List<JsonNode> values) {

    /** The values are a JSON list, written with single quotes. */
    public static Damage with(String spacedKeys, String values) {
        return new Damage(
                List.of(spacedKeys.split("\\s+")),
                List.copyOf(Json.parse(values.replace('\'', '"')).values()));
    }

    /** A copy of {@code document} in which up to {@code most} members were added, replaced, moved or removed. */
    public <T extends JsonNode> T apply(T document, int most, Choices choices) {
        @SuppressWarnings("unchecked")
        T damaged = (T) document.deepCopy();
        for (int left = choices.nextInt(most + 1); left > 0; left--) {
            List<JsonNode> containers = containers(damaged).toList();
            JsonNode place = choices.pick(containers);
            JsonNode value =
                    choices.pick(choices.nextInt(4) == 0 ? containers : values).deepCopy();
            boolean removing = choices.nextInt(5) == 0;
            if (place instanceof ObjectNode object) {
                String key = choices.pick(
                        object.isEmpty() || choices.nextInt(2) == 0 ? keys : List.copyOf(object.propertyNames()));
                if (removing) {
                    object.remove(key);
                } else {
                    object.set(key, value);
                }
            } else if (removing) {
                ((ArrayNode) place).remove(choices.nextInt(place.size() + 1));
            } else {
                ((ArrayNode) place).insert(choices.nextInt(place.size() + 1), value);
            }
        }
        return damaged;
    }

    /** The same for a stored document, which is now and then cut short as well. */
    public byte[] apply(byte[] document, int most, Choices choices) {
        byte[] whole = Json.bytes(apply(JsonReader.DEFAULT.read(document), most, choices));
        return choices.nextInt(10) == 0 ? Arrays.copyOf(whole, choices.nextInt(whole.length)) : whole;
    }

    private static Stream<JsonNode> containers(JsonNode node) {
        return node.isContainer()
                ? Stream.concat(Stream.of(node), node.valueStream().flatMap(Damage::containers))
                : Stream.empty();
    }
}
