package dev.toolbridge.internal.core.conversation;

import static java.util.Objects.requireNonNull;

/** A history with a result that answers no call, or a call that was never answered. The message names the id. */
public final class UnpairedException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    UnpairedException(String message) {
        super(message, null, false, false);
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
