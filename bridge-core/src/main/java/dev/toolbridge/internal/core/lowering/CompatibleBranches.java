package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.JsonType;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The branches of an {@code anyOf} that one object can satisfy at once, as in "an email or a phone number, or both".
 * Closing each on its own would leave no way to say both, so they are folded into one object.
 */
final class CompatibleBranches {
    /** More than this are a list of alternatives, and folded they would make an object that no model can fill. */
    private static final int MAX_OBJECTS = 16;

    private CompatibleBranches() {}

    /** {@code branches}, with the compatible ones replaced by one that stands last. */
    static List<JsonNode> fold(List<JsonNode> branches, SchemaPosition position) {
        Map<JsonNode, JsonNode> objects = new LinkedHashMap<>();
        for (JsonNode branch : branches) {
            JsonNode resolved = resolve(branch, position.definitions());
            if (isOpenObject(resolved)) {
                objects.put(branch, resolved);
            }
        }
        if (objects.size() > MAX_OBJECTS) {
            return branches;
        }
        List<JsonNode> compatible = objects.entrySet().stream()
                .filter(object -> objects.values().stream().anyMatch(other -> canMix(object.getValue(), other)))
                .map(Map.Entry::getKey)
                .toList();
        if (compatible.isEmpty()) {
            return branches;
        }
        ObjectNode union =
                Schemas.ofType(JsonType.OBJECT).set("anyOf", Json.array().addAll(compatible));
        List<JsonNode> folded = new ArrayList<>(branches);
        folded.removeAll(compatible);
        folded.add(FlattenPass.flatten(union, position, "could not be given the keys of two branches at once"));
        return folded;
    }

    /** Folding writes a definition out, which for a recursive one would never end. */
    private static JsonNode resolve(JsonNode branch, Definitions definitions) {
        String name = CanonicalSchema.referenceIn(branch);
        return name == null || definitions.isRecursive(name)
                ? branch
                : Intersection.of(Json.without(branch, "$ref"), definitions.original(name));
    }

    /** An object that speaks of other keys either refuses another branch's or already has a place for them. */
    private static boolean isOpenObject(JsonNode schema) {
        return Schemas.is(schema, JsonType.OBJECT)
                && Schemas.listsProperties(schema)
                && !Schemas.isComposed(schema)
                && !Schemas.hasAny(schema, Schemas.ABOUT_OTHER_KEYS);
    }

    /** Whether each object lists a key that the other lacks, and no key that they share tells them apart. */
    private static boolean canMix(JsonNode first, JsonNode second) {
        JsonNode ours = first.get("properties");
        JsonNode theirs = second.get("properties");
        List<String> shared = ours.propertyNames().stream().filter(theirs::has).toList();
        return shared.size() < Math.min(ours.size(), theirs.size())
                && shared.stream().noneMatch(name -> Types.areDisjoint(ours.get(name), theirs.get(name)));
    }
}
