package dev.toolbridge.internal.core.schema;

import java.util.Collection;

/** Collects the changes made to one subschema. */
record ChangeLog(String pointer, Collection<CanonicalSchema.Change> changes) {
    /** The original was right, but the canonical form says it in another way. */
    void rewrote(String text) {
        changes.add(new CanonicalSchema.Change(pointer, text, false));
    }

    /** The original was wrong. */
    void fault(String text) {
        changes.add(new CanonicalSchema.Change(pointer, text, true));
    }
}
