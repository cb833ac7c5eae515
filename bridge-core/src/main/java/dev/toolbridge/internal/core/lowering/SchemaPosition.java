package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Where in a schema lowering stands.
 *
 * @param pointer the nearest place in the original, for notes
 * @param level the steps taken from the root: into a property, an item, a branch or a definition
 * @param enclosingObjects how many objects of the lowered schema lie around this place
 * @param inlined the definitions that were written out on the way here
 */
record SchemaPosition(Attempt attempt, String pointer, int level, int enclosingObjects, List<String> inlined) {
    static SchemaPosition root(Attempt attempt) {
        return new SchemaPosition(attempt, "", 0, 0, List.of());
    }

    /** Lowers {@code schema}, which stands here, with the first pass that has something to do. */
    Lowered lower(JsonNode schema) {
        if (!(schema instanceof ObjectNode node)) {
            note("wrote the schema " + schema.booleanValue() + " as an object", "refuses boolean schemas");
            return lower(Schemas.asObject(schema));
        }
        attempt.budget.step(level);
        SchemaPosition here = at(node);
        for (Pass pass : attempt.passes) {
            Lowered lowered = pass.apply(node, here);
            if (lowered != null) {
                return lowered;
            }
        }
        return Lowered.plain(node);
    }

    /** This position, with notes pointing at {@code schema} if that stands in the original. */
    SchemaPosition at(JsonNode schema) {
        return new SchemaPosition(
                attempt, attempt.original.origins().getOrDefault(schema, pointer), level, enclosingObjects, inlined);
    }

    SchemaPosition inside() {
        return new SchemaPosition(attempt, pointer, level + 1, enclosingObjects, inlined);
    }

    SchemaPosition insideObject() {
        return new SchemaPosition(attempt, pointer, level + 1, enclosingObjects + 1, inlined);
    }

    SchemaPosition insideDefinition(String name) {
        return new SchemaPosition(
                attempt,
                pointer,
                level + 1,
                enclosingObjects,
                Stream.concat(inlined.stream(), Stream.of(name)).toList());
    }

    boolean isRoot() {
        return level == 0;
    }

    /** Whether objects that nest {@code depth} deep still fit here. */
    boolean hasRoomFor(int depth) {
        return level < attempt.budget.levels && depth <= profile().limits.objectDepth() - enclosingObjects;
    }

    Profile profile() {
        return attempt.profile;
    }

    Definitions definitions() {
        return attempt.definitions;
    }

    /** Records a change. {@code why} continues a sentence whose subject is the provider. */
    void note(String change, String why) {
        attempt.notes.add(new Note(pointer, change + ": " + profile() + " " + why));
    }

    /** Pays for work that grows with the schema, and ends the attempt if there has been too much. */
    void spend(long units) {
        attempt.budget.spend(units);
    }

    /** The definition {@code name}, which is about to be written out and is paid for by its size. */
    ObjectNode writeOut(String name) {
        ObjectNode definition = definitions().original(name);
        spend(Json.bytes(definition).length);
        return definition;
    }

    /** A copy of {@code schema} whose description states {@code keyword} instead. */
    ObjectNode moveToDescription(ObjectNode schema, String keyword, String why) {
        return moveToDescription(schema, List.of(keyword), why);
    }

    /** The same for those of {@code keywords} that {@code schema} has. */
    ObjectNode moveToDescription(ObjectNode schema, List<String> keywords, String why) {
        ObjectNode moved = Json.copy(schema);
        for (String keyword : keywords) {
            if (moved.has(keyword)) {
                DescriptionText.state(moved, keyword, moved.remove(keyword));
                note("moved " + keyword + " into the description", why);
            }
        }
        return moved;
    }
}
