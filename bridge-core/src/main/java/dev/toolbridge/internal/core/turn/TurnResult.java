package dev.toolbridge.internal.core.turn;

import dev.toolbridge.internal.core.conversation.Part;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What came of a turn's calls.
 *
 * @param results in call order
 * @param rollback what was and was not undone, last call first; null if there was no rollback
 */
public record TurnResult(
        List<Part.Result> results, @Nullable List<Undo> rollback) {
    /** {@code detail} is a sentence for the model. */
    public record Undo(Part.Call call, Status status, String detail) {}

    public enum Status {
        UNDONE,
        /** The call ran, and its undo failed. */
        FAILED,
        /** The call gave no answer, so it may or may not have acted. */
        UNKNOWN
    }
}
