package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.schema.WorkBudget;
import java.util.function.UnaryOperator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/**
 * How the values of one subschema are written once it is lowered.
 *
 * <p>For a valid value, {@code restore(lower(value))} is that value. What is not in the expected form at all, both
 * directions return as it is. Neither changes its argument. An absent property is a {@link
 * MissingNode}.
 */
interface Mapping {
    Mapping IDENTITY = of(UnaryOperator.identity(), UnaryOperator.identity());

    /** The budget pays for finding which branch of a union a value belongs to. */
    JsonNode lower(JsonNode value, WorkBudget budget);

    /**
     * Runs on every call, so it never validates: its cost is linear in the value.
     *
     * @throws UnreadableException if the value is encoded, but wrongly
     */
    JsonNode restore(JsonNode value);

    static Mapping of(UnaryOperator<JsonNode> lower, UnaryOperator<JsonNode> restore) {
        return new Mapping() {
            @Override
            public JsonNode lower(JsonNode value, WorkBudget budget) {
                return lower.apply(value);
            }

            @Override
            public JsonNode restore(JsonNode value) {
                return restore.apply(value);
            }
        };
    }

    /** Lowers with this mapping and then with {@code next}. */
    default Mapping then(Mapping next) {
        Mapping first = this;
        return new Mapping() {
            @Override
            public JsonNode lower(JsonNode value, WorkBudget budget) {
                return next.lower(first.lower(value, budget), budget);
            }

            @Override
            public JsonNode restore(JsonNode value) {
                return first.restore(next.restore(value));
            }
        };
    }
}
