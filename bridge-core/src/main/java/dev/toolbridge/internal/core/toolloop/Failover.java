package dev.toolbridge.internal.core.toolloop;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.pipeline.Backoff;
import java.time.Duration;
import java.util.Iterator;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gets one reply out of a model or its fallbacks. Once it has moved on to a fallback, it stays there. */
final class Failover {
    private static final Logger log = LoggerFactory.getLogger(Failover.class);
    private static final Duration FIRST_BACKOFF = Duration.ofMillis(400);

    private final Loop loop;
    private final LoopSettings settings;
    private final Function<Model, CompletableFuture<Plan>> planner;
    private final Iterator<Model> fallbacks;
    private final Bill bill;
    private final EventRelay relay;
    private final CallContext context;
    private Plan plan;

    /** {@code planner} fails for a model that cannot take the request. */
    Failover(
            Loop loop,
            LoopSettings settings,
            Plan first,
            Function<Model, CompletableFuture<Plan>> planner,
            Bill bill,
            EventRelay relay,
            CallContext context) {
        this.loop = loop;
        this.settings = settings;
        this.plan = first;
        this.planner = planner;
        this.fallbacks = settings.models().fallbacks(first.model()).iterator();
        this.bill = bill;
        this.relay = relay;
        this.context = context;
    }

    /** That of the model which was asked last. */
    Plan plan() {
        return plan;
    }

    CompletableFuture<ModelTurn> ask(Transcript transcript, Round.Phase stage) {
        return new Request(transcript, stage).attempt(0);
    }

    private final class Request {
        private final Transcript transcript;
        private final Round.Phase stage;

        Request(Transcript transcript, Round.Phase stage) {
            this.transcript = transcript;
            this.stage = stage;
        }

        CompletableFuture<ModelTurn> attempt(int retried) {
            CallException cancelled = context.cancellation().cause();
            if (cancelled != null) {
                return failedFuture(cancelled);
            }
            Plan current = plan;
            // Lowering the client's calls parses their arguments.
            return bill.admit(current.model())
                    .thenCompose(admitted -> current.tools().asSent()
                            ? completedFuture(current.round(transcript, stage))
                            : loop.compute(context.memory(), () -> current.round(transcript, stage)))
                    .thenCompose(round -> metered(round)
                            .thenApply(this::requireUsable)
                            .exceptionallyCompose(failure -> recover(Futures.unwrap(failure), retried)));
        }

        private CompletableFuture<ModelTurn> metered(Round round) {
            long start = loop.nanoTime();
            EventSink events = relay.startRound(plan, round);
            return Futures.attempt(() -> plan.session().ask(round, events, context))
                    .whenComplete((turn, failure) -> {
                        UsageMeter.RequestOutcome outcome = failure == null && isUsable(turn)
                                ? UsageMeter.RequestOutcome.ANSWERED
                                : context.cancellation().cause() == null
                                        ? UsageMeter.RequestOutcome.FAILED
                                        : UsageMeter.RequestOutcome.CANCELLED;
                        bill.add(plan.model(), usage(round, turn), Duration.ofNanos(loop.nanoTime() - start), outcome);
                    });
        }

        /** A client of the provider's API knows what to do with a malformed reply, as long as no tool has run for it. */
        private boolean isUsable(ModelTurn turn) {
            return turn.finish() != ModelTurn.Finish.MALFORMED || (plan.sameApi() && bill.calls() == 0);
        }

        private ModelTurn requireUsable(ModelTurn turn) {
            if (!isUsable(turn)) {
                throw ModelException.badReply("The model's reply ended with " + turn.malformation());
            }
            return turn;
        }

        /** Hanging up before the provider's count arrives must not make a request free. */
        private Usage usage(Round round, @Nullable ModelTurn turn) {
            if (turn != null && turn.usage() != null) {
                return turn.usage();
            }
            if (turn == null
                    && relay.piecesSent() == 0
                    && context.cancellation().cause() == null) {
                return Usage.NONE;
            }
            return Usage.guessed(
                    TokenEstimates.of(round.history()) + plan.session().toolTokens(),
                    turn == null ? relay.piecesSent() : TokenEstimates.of(turn.messages()));
        }

        private CompletableFuture<ModelTurn> recover(Throwable failure, int retried) {
            if (!(failure instanceof ModelException error)
                    || error.remedy() == ModelException.Remedy.NONE
                    || !relay.canRepeatRound()) {
                return failedFuture(failure);
            }
            Duration longest = settings.maxRetryDelay();
            Duration delay =
                    error.retryAfter() == null ? Backoff.jittered(FIRST_BACKOFF, longest, retried) : error.retryAfter();
            if (error.remedy() == ModelException.Remedy.RETRY
                    && retried < settings.retries()
                    && delay.compareTo(longest) <= 0) {
                return Backoff.pause(loop, delay, context.cancellation()).thenCompose(waited -> attempt(retried + 1));
            }
            return fallBack(error);
        }

        private CompletableFuture<ModelTurn> fallBack(ModelException error) {
            if (!fallbacks.hasNext()) {
                return failedFuture(error);
            }
            String failed = plan.model().name();
            return planner.apply(fallbacks.next())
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
                        plan = next;
                        return attempt(0);
                    })
                    .thenCompose(Function.identity());
        }
    }
}
