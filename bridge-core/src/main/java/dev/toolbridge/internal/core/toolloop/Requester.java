package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.memory.Reservation;
import org.jspecify.annotations.Nullable;

/**
 * Whom a request is from.
 *
 * @param identity what its hidden turns are kept under
 * @param toolSearch what it asks for outside the request's body; null if it does not say
 */
public record Requester(
        CallContext context,
        String identity,
        Scope scope,
        @Nullable Boolean toolSearch) {
    /** Whose share of the store its values take. */
    String owner() {
        return context.principal().id();
    }

    Reservation memory() {
        return context.memory();
    }
}
