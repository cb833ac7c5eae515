package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.schema.WorkBudget;
import java.util.List;
import tools.jackson.databind.JsonNode;

/**
 * Maps a value by the branch that it belongs to.
 *
 * @param originals the branches before lowering
 * @param branches the same branches lowered, of which those that encode have outlines that no other shares
 */
record UnionMapping(List<JsonNode> originals, List<Lowered> branches, Definitions definitions) implements Mapping {
    @Override
    public JsonNode lower(JsonNode value, WorkBudget budget) {
        JsonNode nearest = null;
        for (int i = 0; i < branches.size() && !value.isMissingNode(); i++) {
            if (definitions.originalValidator().accepts(originals.get(i), value, budget)) {
                JsonNode lowered = branches.get(i).mapping().lower(value, budget);
                // An open branch also accepts keys that only another branch can say.
                if (definitions.loweredValidator().accepts(branches.get(i).schema(), lowered, budget)) {
                    return lowered;
                }
                nearest = nearest == null ? lowered : nearest;
            }
        }
        return nearest == null ? value : nearest;
    }

    @Override
    public JsonNode restore(JsonNode value) {
        if (value.isNull() || value.isMissingNode()) {
            return value;
        }
        Outlines outlines = new Outlines(definitions);
        for (Lowered branch : branches) {
            if (outlines.fits(branch.schema(), value)) {
                return branch.mapping().restore(value);
            }
        }
        // The model strayed from the schema. If only one branch comes close, it still meant that one.
        List<Lowered> close = branches.stream()
                .filter(branch -> outlines.resembles(branch.schema(), value))
                .toList();
        return close.size() == 1 ? close.get(0).mapping().restore(value) : value;
    }
}
