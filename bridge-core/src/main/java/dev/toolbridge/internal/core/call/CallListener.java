package dev.toolbridge.internal.core.call;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.json.Json;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * The caller's side of a running call. Its methods are called on the loop, in the order that the source produced the
 * events, and never after the call has ended. The defaults are those of a caller that only waits for the result.
 */
public interface CallListener {
    CallListener NONE = new CallListener() {};

    /** {@code next}, for a call that {@code approver} has already approved. */
    static CallListener approved(Approver approver, CallListener next) {
        return new ForwardingListener(next) {
            @Override
            public Approver approvedBy() {
                return approver;
            }
        };
    }

    default boolean wantsProgress() {
        return false;
    }

    /** Takes {@code progress}, and perhaps {@code total} and {@code message}. A slow caller may drop it. */
    default void progress(ObjectNode progress) {}

    /** The least severe log lines that the caller wants, or null for none. */
    default @Nullable LogLevel logLevel() {
        return null;
    }

    /** Takes {@code level}, {@code data} and perhaps {@code logger}. A slow caller may drop it. */
    default void log(ObjectNode line) {}

    /** The kinds of question that the caller can answer, each under {@link Question.Kind#ability()}. */
    default ObjectNode abilities() {
        return Json.object();
    }

    default CompletableFuture<ObjectNode> ask(Question question) {
        return failedFuture(question.unanswerable(null));
    }

    /** Whether a person will answer in the inbox what the caller cannot, so that the source has to ask and not to fail. */
    default boolean usesInbox() {
        return false;
    }

    /** Hears of a question about the call, as the inbox lists it. */
    default void questionOpened(ObjectNode listing) {}

    /**
     * Hears that the call does nothing until a person has answered, so that what it holds can be given back.
     *
     * @return completes as {@code answer} does, once the call may go on
     */
    default <T> CompletableFuture<T> waitForPerson(CompletableFuture<T> answer) {
        return answer;
    }

    /** Who approved this very call before it was made. */
    default Approver approvedBy() {
        return Approver.NONE;
    }

    /** Hears that what a question sent the caller to do on a web page is done, which may be long after the call. */
    default void pageDone(ObjectNode notice) {}

    /** Hears that the source has made a task of the call, so that its result may be a long time coming. */
    default void taskStarted() {}

    /**
     * Not null if this caller can start a call again by itself, so that a source which needs answers may end it as
     * {@link CallException.Kind#SUSPENDED} and keep nothing. Holds the answers and the source's state on such a
     * restart, and is empty the first time.
     */
    default @Nullable ObjectNode resumption() {
        return null;
    }
}
