package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Profile.Rule;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** One try at lowering a whole schema within a budget, and the state that its passes share. */
final class Attempt {
    final CanonicalSchema original;
    final Profile profile;
    final SizeBudget budget;
    final List<Pass> passes;
    final Definitions definitions;
    final Set<Note> notes = new LinkedHashSet<>();
    final Map<String, String> aliases = new HashMap<>();
    boolean usesJsonString;

    Attempt(CanonicalSchema original, Profile profile, SizeBudget budget) {
        this.original = original;
        this.profile = profile;
        this.budget = budget;
        this.passes = Passes.of(profile);
        this.definitions = new Definitions(original.definitions());
        original.changes().forEach(change -> notes.add(new Note(change.pointer(), change.text())));
    }

    /** The lowered schema with its definitions, or null if it does not fit. With no levels left it always fits. */
    @Nullable
    Lowered run() {
        SchemaPosition root = SchemaPosition.root(this);
        if (budget.levels == 0) {
            return JsonStringPass.encodeAllArguments(original.root(), root);
        }
        try {
            Lowered lowered = root.lower(original.root());
            ObjectNode schema = Json.copy(lowered.schema());
            ObjectNode carried =
                    profile.has(Rule.EXPLICIT_SHAPES) ? usedDefinitions(schema, root) : allDefinitions(root);
            if (!carried.isEmpty()) {
                schema.set("$defs", carried);
            }
            return budget.admits(definitions.sizeOf(schema)) ? new Lowered(schema, lowered.mapping()) : null;
        } catch (SizeBudget.ExceededException e) {
            return null;
        }
    }

    private ObjectNode usedDefinitions(ObjectNode schema, SchemaPosition root) {
        ObjectNode used = definitions.loweredUsedBy(schema);
        if (used.size() < original.definitions().size() && notes.isEmpty()) {
            root.note("removed the definitions that nothing refers to", "would hold them to its rules too");
        }
        return used;
    }

    /** Where values are never encoded below the root, a definition can be lowered apart from its uses. */
    private ObjectNode allDefinitions(SchemaPosition root) {
        ObjectNode lowered = Json.object();
        original.definitions()
                .forEachEntry((name, schema) -> lowered.set(
                        name,
                        schema.isBoolean()
                                ? schema
                                : root.inside().lower(schema).schema()));
        return lowered;
    }
}
