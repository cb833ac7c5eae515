package dev.toolbridge.internal.core.lowering;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** One step of lowering. */
@FunctionalInterface
interface Pass {
    /**
     * Lowers {@code schema}, usually by rewriting a copy and handing that to {@link SchemaPosition#lower}. The rewrite must
     * remove what set the pass off, and must leave a note if the provider would have refused the original.
     *
     * @return null if this pass has nothing to do here
     */
    @Nullable
    Lowered apply(ObjectNode schema, SchemaPosition position);
}
