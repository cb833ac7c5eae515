package dev.toolbridge.internal.core.question;

import dev.toolbridge.internal.core.call.Approver;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * A question that waits for its first answer.
 *
 * @param owner the id of the principal whose call it holds up
 * @param listing what a respondent is shown
 * @param form null unless an answer brings content
 * @param reply completed by the first answer
 * @param outcome what the call waits for. It is the reply, unless a page's visit has to end too
 */
record PendingQuestion(
        String owner,
        Approver approver,
        String source,
        ObjectNode listing,
        @Nullable Form form,
        CompletableFuture<Reply> reply,
        CompletableFuture<Reply> outcome) {

    boolean isVisibleTo(QuestionInbox.Respondent respondent) {
        return !reply.isDone()
                && (respondent.operator() || respondent.id().equals(owner))
                && (respondent.source() == null || respondent.source().equals(source));
    }

    boolean takesAnswerOf(QuestionInbox.Respondent respondent) {
        return isVisibleTo(respondent) && (respondent.operator() || approver != Approver.OPERATOR);
    }
}
