package dev.toolbridge.internal.core.schema;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Finds the references that come back to where they stand without descending into the value, and so never end. */
final class ReferenceLoops {
    private static final Set<String> IN_PLACE = Keywords.words("allOf anyOf oneOf not if then else dependentSchemas");

    private record Visit(String name, Iterator<ObjectNode> references) {}

    private ReferenceLoops() {}

    /** Subschemas of {@code definitions} whose {@code $ref} must go for no loop to be left. */
    static List<ObjectNode> in(ObjectNode definitions) {
        List<ObjectNode> looping = new ArrayList<>();
        Set<String> seen = new HashSet<>();
        Set<String> onPath = new HashSet<>();
        Deque<Visit> path = new ArrayDeque<>();
        Consumer<String> enter = name -> {
            if (seen.add(name)) {
                onPath.add(name);
                path.push(new Visit(
                        name, collect(definitions.get(name), new ArrayList<>()).iterator()));
            }
        };
        for (String start : definitions.propertyNames()) {
            enter.accept(start);
            while (!path.isEmpty()) {
                if (!path.element().references().hasNext()) {
                    onPath.remove(path.pop().name());
                    continue;
                }
                ObjectNode reference = path.element().references().next();
                String target = requireNonNull(CanonicalSchema.referenceIn(reference));
                if (onPath.contains(target)) {
                    looping.add(reference);
                }
                enter.accept(target);
            }
        }
        return looping;
    }

    private static List<ObjectNode> collect(JsonNode schema, List<ObjectNode> references) {
        if (schema.has("$ref")) {
            references.add((ObjectNode) schema);
        }
        schema.forEachEntry((keyword, value) -> {
            if (IN_PLACE.contains(keyword)) {
                Keywords.subschemas(keyword, value).forEach(member -> collect(member, references));
            }
        });
        return references;
    }
}
