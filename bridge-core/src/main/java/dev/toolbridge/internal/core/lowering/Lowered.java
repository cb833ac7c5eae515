package dev.toolbridge.internal.core.lowering;

import tools.jackson.databind.node.ObjectNode;

/** A subschema that the provider accepts, and how values are written for it. */
record Lowered(ObjectNode schema, Mapping mapping) {
    /** For a schema whose values are written as before. */
    static Lowered plain(ObjectNode schema) {
        return new Lowered(schema, Mapping.IDENTITY);
    }

    boolean isPlain() {
        return mapping == Mapping.IDENTITY;
    }

    /** The same schema, for values that go through {@code first} on their way to it. */
    Lowered after(Mapping first) {
        return new Lowered(schema, first.then(mapping));
    }
}
