package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Lowers each branch of {@code anyOf} or {@code oneOf}. A model does not say which branch it took, so the lowered value
 * has to show it: a branch that encodes its values, and could be mistaken for another, is boxed in an object with one
 * telling key.
 */
final class UnionPass {
    private UnionPass() {}

    static @Nullable Lowered lowerBranches(ObjectNode schema, SchemaPosition position) {
        String keyword = schema.has("anyOf") ? "anyOf" : "oneOf";
        if (!schema.has(keyword)) {
            return null;
        }
        if (keyword.equals("oneOf")) {
            position.note("wrote oneOf as anyOf", "refuses oneOf");
        }
        List<JsonNode> originals = EnumPass.joinLiterals(branches(schema, keyword, position), position);
        ObjectNode union = Schemas.annotations(schema);
        if (originals.size() < 2) {
            JsonNode only = originals.isEmpty() ? BooleanNode.FALSE : originals.get(0);
            return position.at(only).inside().lower(Intersection.of(union, Schemas.asObject(only)));
        }
        List<Lowered> branches = new ArrayList<>();
        originals.forEach(branch -> branches.add(position.inside().lower(branch)));
        boxAmbiguous(branches, position);
        union.putArray("anyOf")
                .addAll(branches.stream()
                        .flatMap(UnionPass::alternatives)
                        .distinct()
                        .toList());
        return branches.stream().allMatch(Lowered::isPlain)
                ? Lowered.plain(union)
                : new Lowered(union, new UnionMapping(originals, branches, position.definitions()));
    }

    /** A branch that is only another union adds its own branches, which spares the model a level. */
    private static Stream<JsonNode> alternatives(Lowered branch) {
        ObjectNode schema = branch.schema();
        return schema.size() == 1 && schema.has("anyOf") ? schema.get("anyOf").valueStream() : Stream.of(schema);
    }

    /** The branches that can match, each complete with the constraints that stood beside the union. */
    private static List<JsonNode> branches(ObjectNode schema, String keyword, SchemaPosition position) {
        ObjectNode shared = Schemas.constraints(Json.without(schema, keyword));
        if (!shared.isEmpty()) {
            position.note(
                    "copied the constraints beside " + keyword + " into its branches", "needs each branch complete");
            position.spend(
                    (long) Json.bytes(shared).length * schema.get(keyword).size());
        }
        List<JsonNode> branches = new ArrayList<>();
        for (JsonNode written : schema.get(keyword)) {
            JsonNode branch = shared.isEmpty() ? written : Intersection.of(Schemas.asObject(written), shared);
            branches.add(TypePass.withImpliedType(branch, position));
        }
        List<JsonNode> useful = branches.stream()
                .filter(branch -> !Contradictions.in(branch, position))
                .distinct()
                .toList();
        if (useful.size() < branches.size()) {
            position.note("removed the branches of " + keyword + " that add nothing", "has no use for them");
        }
        return keyword.equals("anyOf") ? CompatibleBranches.fold(useful, position) : useful;
    }

    private static void boxAmbiguous(List<Lowered> branches, SchemaPosition position) {
        Outlines outlines = new Outlines(position.definitions());
        // From the end, so that of two branches that clash the first stays as it is.
        for (int i = branches.size() - 1; i >= 0; i--) {
            Lowered branch = branches.get(i);
            if (branch.isPlain()) {
                continue;
            }
            position.spend(branches.size());
            List<ObjectNode> others =
                    branches.stream().map(Lowered::schema).collect(Collectors.toCollection(ArrayList::new));
            others.remove(i);
            if (others.stream().anyMatch(other -> outlines.overlap(branch.schema(), other))) {
                String key = Schemas.freshName(
                        "option_" + (i + 1), name -> others.stream().anyMatch(other -> outlines.hasKey(other, name)));
                branches.set(i, box(branch, key));
                position.note(
                        "put a branch under the key " + key, "would otherwise be given two branches that look alike");
            }
        }
    }

    private static Lowered box(Lowered branch, String key) {
        Mapping boxing =
                Mapping.of(value -> Json.object().set(key, value), value -> value.has(key) ? value.get(key) : value);
        return new Lowered(
                Schemas.record(Json.object().set(key, branch.schema())),
                branch.mapping().then(boxing));
    }
}
