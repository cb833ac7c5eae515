package dev.toolbridge.internal.core.turn;

import static java.util.Objects.requireNonNull;

/** An atomic batch was refused before anything ran, since one of its calls could not be undone. */
public final class NotUndoableException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    NotUndoableException(String tool, String why) {
        super("An atomic batch cannot hold " + tool + ": " + why, null, false, false);
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
