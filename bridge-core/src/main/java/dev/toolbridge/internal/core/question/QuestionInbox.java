package dev.toolbridge.internal.core.question;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.memory.Reservation;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Where anyone who may answer a question finds it, whichever way its call came in. */
public interface QuestionInbox {
    /**
     * Who is looking.
     *
     * @param source null to see the questions of every source
     */
    record Respondent(
            String id,
            String name,
            boolean operator,
            @Nullable String source) {
        public static Respondent of(Principal principal, @Nullable String source) {
            return new Respondent(principal.id(), principal.name(), principal.operator(), source);
        }
    }

    enum Status {
        TAKEN,
        /** It has ended, or is not this respondent's to see. */
        NOT_OPEN,
        OPERATOR_ONLY,
        /** The answer does not fit the form, and the question stays open. */
        INVALID
    }

    /** What became of an answer. {@code reason} is empty if it was taken. */
    record Delivery(Status status, String reason) {
        public static final Delivery TAKEN = new Delivery(Status.TAKEN, "");
        public static final Delivery NOT_OPEN = new Delivery(
                Status.NOT_OPEN,
                "There is no such open question: it may have been answered, withdrawn or have expired");
    }

    static boolean isAction(@Nullable String action) {
        return action != null && Reply.ACTIONS.contains(action);
    }

    /** The open questions that {@code respondent} may answer, oldest first. */
    CompletableFuture<List<ObjectNode>> list(Respondent respondent);

    /** {@code answer} has an {@link #isAction action}, and perhaps {@code content}. {@code memory} holds it. */
    CompletableFuture<Delivery> answer(Respondent respondent, String id, ObjectNode answer, Reservation memory);
}
