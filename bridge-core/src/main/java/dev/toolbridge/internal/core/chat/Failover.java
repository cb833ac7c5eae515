package dev.toolbridge.internal.core.chat;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.pipeline.Backoff;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gets one reply out of a model or its fallbacks. Once it has moved on to a fallback, it stays there. */
public final class Failover {
    private static final Logger log = LoggerFactory.getLogger(Failover.class);
    private static final Duration FIRST_BACKOFF = Duration.ofMillis(400);

    /** {@code retries} is for each model and round. A provider that asks for more than {@code maxDelay} is not waited for. */
    public record Policy(int retries, Duration maxDelay) {}

    /** Sets up a fallback when its turn comes. The future fails if that model cannot take the request. */
    public interface Standby {
        CompletableFuture<ModelSession> open();
    }

    private final Loop loop;
    private final Policy policy;
    private final Iterator<Standby> standbys;
    private final Bill bill;
    private final Cancellation cancellation;
    private ModelSession session;

    public Failover(
            Loop loop,
            Policy policy,
            ModelSession first,
            List<Standby> standbys,
            Bill bill,
            Cancellation cancellation) {
        this.loop = loop;
        this.policy = policy;
        this.session = first;
        this.standbys = standbys.iterator();
        this.bill = bill;
        this.cancellation = cancellation;
    }

    /** The session that was asked last. */
    public ModelSession session() {
        return session;
    }

    Bill bill() {
        return bill;
    }

    CompletableFuture<ModelTurn> ask(Transcript transcript, ModelSession.Round round, Audience audience) {
        return new Request(transcript, round, audience).attempt(0);
    }

    private final class Request {
        private final Transcript transcript;
        private final ModelSession.Round round;
        private final Audience audience;
        private final long heardBefore;

        Request(Transcript transcript, ModelSession.Round round, Audience audience) {
            this.transcript = transcript;
            this.round = round;
            this.audience = audience;
            this.heardBefore = audience.heard();
        }

        CompletableFuture<ModelTurn> attempt(int retried) {
            CallException cancelled = cancellation.cause();
            if (cancelled != null) {
                return failedFuture(cancelled);
            }
            return bill.admit(session.model())
                    .thenCompose(admitted ->
                            metered().exceptionallyCompose(failure -> recover(Futures.unwrap(failure), retried)));
        }

        private CompletableFuture<ModelTurn> metered() {
            Model model = session.model();
            List<Message> history = transcript.messagesFor(model);
            long start = System.nanoTime();
            audience.asking(model);
            return Futures.attempt(() -> session.ask(history, round, audience)).whenComplete((turn, failure) -> {
                UsageMeter.Outcome outcome = failure == null
                        ? UsageMeter.Outcome.ANSWERED
                        : cancellation.cause() == null ? UsageMeter.Outcome.FAILED : UsageMeter.Outcome.CANCELLED;
                bill.add(model, usage(history, turn), Duration.ofNanos(System.nanoTime() - start), outcome);
            });
        }

        /** Hanging up before the provider's count arrives must not make a request free. */
        private Usage usage(List<Message> history, @Nullable ModelTurn turn) {
            if (turn != null && turn.usage() != null) {
                return turn.usage();
            }
            long pieces = audience.heard() - heardBefore;
            if (turn == null && pieces == 0 && cancellation.cause() == null) {
                return Usage.NONE;
            }
            return Usage.guessed(
                    TokenEstimates.of(history) + session.toolTokens(),
                    turn == null ? pieces : TokenEstimates.of(turn.messages()));
        }

        private CompletableFuture<ModelTurn> recover(Throwable failure, int retried) {
            // Another attempt would say again what the client has already heard.
            if (!(failure instanceof ModelException error)
                    || error.remedy() == ModelException.Remedy.NONE
                    || audience.heard() > heardBefore) {
                return failedFuture(failure);
            }
            Duration delay = error.retryAfter() == null
                    ? Backoff.jittered(FIRST_BACKOFF, policy.maxDelay(), retried)
                    : error.retryAfter();
            if (error.remedy() == ModelException.Remedy.RETRY
                    && retried < policy.retries()
                    && delay.compareTo(policy.maxDelay()) <= 0) {
                return Backoff.pause(loop, delay, cancellation).thenCompose(waited -> attempt(retried + 1));
            }
            return fallBack(error);
        }

        private CompletableFuture<ModelTurn> fallBack(ModelException error) {
            if (!standbys.hasNext()) {
                return failedFuture(error);
            }
            String failed = session.model().name();
            return standbys.next()
                    .open()
                    .handle((next, unfit) -> {
                        if (unfit != null) {
                            log.warn(
                                    "A fallback of {} cannot take the request: {}",
                                    failed,
                                    Futures.unwrap(unfit).getMessage());
                            return fallBack(error);
                        }
                        log.warn(
                                "{} failed with status {}; asking {}",
                                failed,
                                error.status(),
                                next.model().name());
                        session = next;
                        return attempt(0);
                    })
                    .thenCompose(Function.identity());
        }
    }
}
