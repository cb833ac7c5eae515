package dev.toolbridge.internal.core.schema;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Ignoring a fault loosens a subschema. This keeps that from making the whole refuse valid values, as it would under
 * {@code not} or {@code oneOf}, however many references away those stand.
 */
final class FaultContainment {
    private record Use(ObjectNode holder, String keyword) {}

    private final ObjectNode definitions;
    private final IdentityHashMap<JsonNode, List<Use>> uses = new IdentityHashMap<>();
    private final List<ObjectNode> subschemas = new ArrayList<>();

    private FaultContainment(ObjectNode definitions) {
        this.definitions = definitions;
    }

    /** Changes {@code root} and {@code definitions}, and adds what it did to {@code changes}. */
    static void apply(
            ObjectNode root,
            ObjectNode definitions,
            Map<JsonNode, String> origins,
            List<CanonicalSchema.Change> changes) {
        Set<String> faulty = changes.stream()
                .filter(CanonicalSchema.Change::fault)
                .map(CanonicalSchema.Change::pointer)
                .collect(Collectors.toSet());
        if (faulty.isEmpty()) {
            return;
        }
        FaultContainment graph = new FaultContainment(definitions);
        graph.add(root);
        definitions.forEach(graph::add);
        Deque<ObjectNode> loosened = graph.subschemas.stream()
                .filter(schema -> faulty.contains(origins.get(schema)))
                .collect(Collectors.toCollection(ArrayDeque::new));
        while (!loosened.isEmpty()) {
            for (Use use : graph.takeUsesOf(loosened.remove())) {
                loosened.add(use.holder());
                if (!Loosening.makeSafe(use.holder(), use.keyword()).isEmpty()) {
                    new ChangeLog(origins.getOrDefault(use.holder(), ""), changes)
                            .fault("relaxed " + use.keyword()
                                    + ", since a fault inside it could make it refuse valid values");
                }
            }
        }
    }

    private void add(JsonNode node) {
        if (!(node instanceof ObjectNode schema)) {
            return;
        }
        subschemas.add(schema);
        schema.forEachEntry((keyword, value) -> Keywords.subschemas(keyword, value)
                .forEach(subschema -> {
                    addUse(subschema, new Use(schema, keyword));
                    add(subschema);
                }));
        String reference = CanonicalSchema.referenceIn(schema);
        if (reference != null) {
            addUse(definitions.get(reference), new Use(schema, "$ref"));
        }
    }

    private void addUse(JsonNode schema, Use use) {
        uses.computeIfAbsent(schema, first -> new ArrayList<>()).add(use);
    }

    /** Each use is given out once, so recursion ends. */
    private List<Use> takeUsesOf(JsonNode schema) {
        return Objects.requireNonNullElse(uses.remove(schema), List.of());
    }
}
