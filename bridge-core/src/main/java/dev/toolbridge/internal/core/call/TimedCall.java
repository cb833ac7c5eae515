package dev.toolbridge.internal.core.call;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.text.Durations;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * Gives a call its deadline and its single ending.
 *
 * <p>The answer, the timer and the caller's cancellation all arrive on the loop, so the first one wins outright. When
 * it is not the answer, the caller is told at once, without waiting for the source to stop.
 */
public final class TimedCall<T> extends ForwardingListener {
    private final CompletableFuture<T> outcome = new CompletableFuture<>();
    private final Cancellation cancellation = new Cancellation();
    private final Loop loop;
    private final String subject;
    private final Duration timeout;

    private Loop.Timer timer = Loop.Timer.NONE;
    private long remainingNanos;
    private long runningSince;
    private int openQuestions;

    private TimedCall(Loop loop, String subject, Duration timeout, CallListener caller) {
        super(caller);
        this.loop = loop;
        this.subject = subject;
        this.timeout = timeout;

        this.remainingNanos = timeout.toNanos();
    }

    /**
     * Runs {@code work} with a context that is cancelled after {@code timeout}, not counting the time that the caller
     * takes to answer questions.
     *
     * @param subject what to name in the timeout's message
     */
    public static <T> CompletableFuture<T> run(
            Loop loop,
            String subject,
            Duration timeout,
            CallContext context,
            Function<CallContext, CompletableFuture<T>> work) {
        loop.assertInLoop();
        CallException alreadyCancelled = context.cancellation().cause();
        if (alreadyCancelled != null) {
            return failedFuture(alreadyCancelled);
        }
        TimedCall<T> call = new TimedCall<>(loop, subject, timeout, context.listener());
        call.startClock();
        context.cancellation().onCancel(call::abort);
        CallContext timed = context.with(call.cancellation, call);
        Futures.attempt(() -> work.apply(timed)).whenComplete(call::finish);
        return call.outcome;
    }

    private void startClock() {
        runningSince = loop.nanoTime();
        timer = loop.schedule(Duration.ofNanos(remainingNanos), () -> expire(subject + " timed out", timeout));
    }

    private void expire(String what, Duration after) {
        abort(new CallException(CallException.Kind.TIMEOUT, what + " after " + Durations.format(after)));
    }

    private void abort(CallException cause) {
        timer.cancel();
        if (outcome.completeExceptionally(cause)) {
            cancellation.cancel(cause);
        }
    }

    private void finish(T value, @Nullable Throwable failure) {
        timer.cancel();
        if (failure == null) {
            outcome.complete(value);
        } else {
            outcome.completeExceptionally(Futures.unwrap(failure));
        }
    }

    @Override
    public CompletableFuture<ObjectNode> ask(Question question) {
        if (outcome.isDone()) {
            return failedFuture(new CallException(CallException.Kind.CANCELLED, "The call has ended"));
        }
        if (stopClock()) {
            timer = loop.schedule(
                    Question.TIME_TO_ANSWER,
                    () -> expire(subject + " had no answer to its question", Question.TIME_TO_ANSWER));
        }
        // A server that asks for roots wants them for later calls too.
        if (question.kind() != Question.Kind.ROOTS) {
            outcome.whenComplete((value, failure) -> question.withdrawn().cancel("The call has ended"));
        }
        return super.ask(question).whenComplete((answer, failure) -> restartClock());
    }

    @Override
    public <A> CompletableFuture<A> waitForPerson(CompletableFuture<A> answer) {
        stopClock();
        // The inbox has its own time to answer, and a call ends when that runs out.
        timer.cancel();
        return super.waitForPerson(answer).whenComplete((given, failure) -> {
            if (failure != null
                    && Futures.unwrap(failure) instanceof CallException cause
                    && cause.kind() == CallException.Kind.EXPIRED) {
                abort(cause);
            }
            restartClock();
        });
    }

    /** Returns false if another question had stopped it already. */
    private boolean stopClock() {
        if (openQuestions++ > 0) {
            return false;
        }
        timer.cancel();
        remainingNanos -= loop.nanoTime() - runningSince;
        return true;
    }

    private void restartClock() {
        if (--openQuestions == 0 && !outcome.isDone()) {
            timer.cancel();
            startClock();
        }
    }

    @Override
    public void progress(ObjectNode progress) {
        if (!outcome.isDone()) {
            super.progress(progress);
        }
    }

    @Override
    public void log(ObjectNode line) {
        if (!outcome.isDone()) {
            super.log(line);
        }
    }
}
