package dev.toolbridge.internal.core.lowering;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.Validator;
import dev.toolbridge.internal.core.schema.WorkBudget;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What references point to, before and after lowering. It no longer changes once its attempt has ended. */
final class Definitions {
    private final ObjectNode original;
    private final ObjectNode lowered = Json.object();
    private final Map<String, Mapping> mappings = new HashMap<>();
    private final Map<String, Integer> depths = new HashMap<>();
    private final Map<String, Boolean> recursive = new HashMap<>();
    private @Nullable Validator originalValidator;
    private @Nullable Validator loweredValidator;

    Definitions(ObjectNode original) {
        this.original = original;
    }

    ObjectNode original(String name) {
        return Schemas.asObject(original.get(name));
    }

    /** The lowered definition or, while it is being lowered, what is already certain about it. */
    JsonNode lowered(String name) {
        return lowered.get(name);
    }

    /** Lowers a definition on its first use, at {@code position}, and returns its mapping. */
    Mapping lower(String name, SchemaPosition position) {
        if (!lowered.has(name)) {
            lowered.set(name, position.hasRoomFor(1) ? Outlines.foresee(original(name)) : Json.object());
            Lowered result = position.lower(original.get(name));
            lowered.set(name, result.schema());
            mappings.put(name, result.mapping());
            depths.put(name, sizeOf(result.schema()).objectDepth());
        }
        Mapping finished = mappings.get(name);
        return finished != null ? finished : new Recursion(name, mappings);
    }

    /** How deep objects nest in a lowered definition. Recursion adds nothing. */
    int depthOf(String name) {
        return depths.getOrDefault(name, 0);
    }

    Size sizeOf(JsonNode loweredSchema) {
        return Size.of(loweredSchema, this::depthOf);
    }

    boolean isRecursive(String name) {
        return recursive.computeIfAbsent(
                name, first -> namesUsedBy(original.get(name), original).contains(name));
    }

    ObjectNode loweredUsedBy(JsonNode loweredSchema) {
        return Json.copy(lowered).retain(namesUsedBy(loweredSchema, lowered));
    }

    /** {@code schema} and all that it holds or refers to, in the original. */
    List<JsonNode> reachedFrom(JsonNode schema) {
        return reach(schema, original);
    }

    synchronized Validator originalValidator() {
        if (originalValidator == null) {
            originalValidator = new Validator(original);
        }
        return originalValidator;
    }

    synchronized Validator loweredValidator() {
        if (loweredValidator == null) {
            loweredValidator = new Validator(lowered);
        }
        return loweredValidator;
    }

    private static Set<String> namesUsedBy(JsonNode schema, ObjectNode definitions) {
        return reach(schema, definitions).stream()
                .map(CanonicalSchema::referenceIn)
                .filter(Objects::nonNull)
                .collect(Collectors.toSet());
    }

    private static List<JsonNode> reach(JsonNode start, ObjectNode definitions) {
        List<JsonNode> reached = new ArrayList<>(List.of(start));
        Set<String> followed = new HashSet<>();
        for (int i = 0; i < reached.size(); i++) {
            reached.get(i).forEachEntry((keyword, value) -> reached.addAll(Keywords.subschemas(keyword, value)));
            String name = CanonicalSchema.referenceIn(reached.get(i));
            if (name != null && followed.add(name)) {
                reached.add(definitions.get(name));
            }
        }
        return reached;
    }

    /** The mapping of a definition, for use inside that definition. */
    private record Recursion(String name, Map<String, Mapping> mappings) implements Mapping {
        @Override
        public JsonNode lower(JsonNode value, WorkBudget budget) {
            return requireNonNull(mappings.get(name)).lower(value, budget);
        }

        @Override
        public JsonNode restore(JsonNode value) {
            return requireNonNull(mappings.get(name)).restore(value);
        }
    }
}
