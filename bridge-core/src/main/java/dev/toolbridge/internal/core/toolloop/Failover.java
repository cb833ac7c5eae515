package dev.toolbridge.internal.core.toolloop;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.TokenEstimates;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.pipeline.Backoff;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Gets one reply out of a model or its fallbacks. A request that is refused is corrected, if the refusal shows how.
 * Once it has moved on to a fallback, it stays there.
 */
final class Failover {
    private static final Logger log = LoggerFactory.getLogger(Failover.class);
    private static final Duration FIRST_BACKOFF = Duration.ofMillis(400);

    private final Loop loop;
    private final LoopSettings settings;
    private final Planner.Plans plans;
    private final Iterator<Model> fallbacks;
    private final Bill bill;
    private final EventRelay relay;
    private final CallContext context;
    private final List<WireForm> replies = new ArrayList<>();
    private Corrections corrections = new Corrections();
    private Plan plan;

    Failover(
            Loop loop,
            LoopSettings settings,
            Plan first,
            Planner.Plans plans,
            Bill bill,
            EventRelay relay,
            CallContext context) {
        this.loop = loop;
        this.settings = settings;
        this.plan = first;
        this.plans = plans;
        this.fallbacks = settings.models().fallbacks(first.model()).iterator();
        this.bill = bill;
        this.relay = relay;
        this.context = context;
    }

    /** That of the model which was asked last. */
    Plan plan() {
        return plan;
    }

    /** The provider's response to each request that was answered. */
    List<WireForm> replies() {
        return replies;
    }

    CompletableFuture<ModelTurn> ask(Transcript transcript, Round.Phase phase) {
        return new Request(transcript, phase).attempt(0);
    }

    private void adopt(Plan changed) {
        plan = changed;
        corrections.note(changed.notes());
    }

    private final class Request {
        private final Transcript transcript;
        private final Round.Phase phase;

        Request(Transcript transcript, Round.Phase phase) {
            this.transcript = transcript;
            this.phase = phase;
        }

        CompletableFuture<ModelTurn> attempt(int retried) {
            CallException cancelled = context.cancellation().cause();
            if (cancelled != null) {
                return failedFuture(cancelled);
            }
            return bill.admit(plan.model())
                    .thenCompose(admitted -> round())
                    .thenCompose(round -> whole(round, relay.startRound(plan, round), 0)
                            .thenApply(this::accepted)
                            .exceptionallyCompose(failure -> recover(Futures.unwrap(failure), round, retried)));
        }

        private CompletableFuture<Round> round() {
            Plan current = plan;
            if (current.tools().largeResults().mayCut(transcript.messages())) {
                return loop.offload(context.memory(), () -> {
                            Plan next = phase != Round.Phase.FINAL
                                            && current.tools().lacksReader(transcript.messages())
                                    ? plans.withReader(current)
                                    : current;
                            return Map.entry(next, next.round(transcript, phase));
                        })
                        .thenApply(planned -> {
                            adopt(planned.getKey());
                            return planned.getValue();
                        });
            }
            // Lowering the client's calls parses their arguments.
            return current.tools().asSent() || current.tools().clients().keepAllArguments()
                    ? completedFuture(current.round(transcript, phase))
                    : loop.compute(context.memory(), () -> current.round(transcript, phase));
        }

        /** A provider may end a long reply with a token for the request that continues it. */
        private CompletableFuture<ModelTurn> whole(Round round, EventSink events, int part) {
            return metered(round, part == 0 ? events : new ContinuedReply(events, part))
                    .thenCompose(turn -> {
                        ObjectNode continuation = plan.session().continuation(turn);
                        if (continuation == null
                                || part + 1 == ContinuedReply.MAX_PARTS
                                || bill.reaches(settings.maxCost())) {
                            return completedFuture(turn);
                        }
                        return bill.admit(plan.model())
                                .thenCompose(admitted -> whole(round.continuedWith(continuation), events, part + 1))
                                .thenApply(rest -> rest.with(
                                        Stream.concat(turn.messages().stream(), rest.messages().stream())
                                                .toList(),
                                        rest.finish()));
                    });
        }

        private CompletableFuture<ModelTurn> metered(Round round, EventSink events) {
            long start = loop.nanoTime();
            return Futures.attempt(() -> plan.session().ask(round, events, context))
                    .whenComplete((turn, failure) -> {
                        UsageMeter.RequestOutcome outcome =
                                context.cancellation().cause() == null
                                        ? UsageMeter.RequestOutcome.FAILED
                                        : UsageMeter.RequestOutcome.CANCELLED;
                        if (failure == null && isUsable(turn)) {
                            outcome = UsageMeter.RequestOutcome.ANSWERED;
                            replies.add(turn.wire());
                        }
                        bill.add(
                                plan.model(),
                                failure == null ? usage(round, turn) : usage(round, Futures.unwrap(failure)),
                                failure == null ? turn.aside() : Usage.NONE,
                                Duration.ofNanos(loop.nanoTime() - start),
                                outcome);
                    });
        }

        /** A client of the provider's API knows what to do with a malformed reply, as long as no tool has run for it. */
        private boolean isUsable(ModelTurn turn) {
            return turn.finish() != ModelTurn.Finish.MALFORMED || (plan.sameApi() && bill.calls() == 0);
        }

        private ModelTurn accepted(ModelTurn turn) {
            if (!isUsable(turn)) {
                throw ModelException.badReply("The model's reply ended with " + turn.malformation());
            }
            Map<Ability, JsonNode> proved = corrections.settle();
            if (!proved.isEmpty()) {
                plans.remember(plan.model(), proved);
            }
            return turn;
        }

        private Usage usage(Round round, ModelTurn turn) {
            return turn.usage() != null ? turn.usage() : guess(round, TokenEstimates.of(turn.messages()));
        }

        /** Hanging up before the provider's count arrives must not make a request free. */
        private Usage usage(Round round, Throwable failure) {
            if (failure instanceof ModelException error && error.usage() != null) {
                return error.usage();
            }
            return relay.piecesSent() == 0 && context.cancellation().cause() == null
                    ? Usage.NONE
                    : guess(round, relay.piecesSent());
        }

        private Usage guess(Round round, long output) {
            return Usage.guessed(
                    TokenEstimates.of(round.history()) + plan.session().toolTokens(), output);
        }

        private CompletableFuture<ModelTurn> recover(Throwable failure, Round round, int retried) {
            if (!(failure instanceof ModelException error) || !relay.canRepeatRound()) {
                return failedFuture(failure);
            }
            if (!error.mayBeRefusal()) {
                return retry(error, retried);
            }
            corrections.refused(error.getMessage());
            if (!corrections.hasRoom()) {
                return retry(error, retried);
            }
            Plan refused = plan;
            return loop.offload(context.memory(), () -> corrected(refused, round, error))
                    .thenCompose(corrected -> {
                        if (corrected.isEmpty()) {
                            return retry(error, retried);
                        }
                        corrections.add(corrected.get().getKey());
                        adopt(corrected.get().getValue());
                        return attempt(retried);
                    });
        }

        private Optional<Map.Entry<Correction, Plan>> corrected(Plan refused, Round round, ModelException error) {
            try {
                return Optional.ofNullable(refused.session().diagnose(round, error))
                        .map(correction -> Map.entry(correction, plans.corrected(refused, correction)));
            } catch (ModelException cannotBePutThatWay) {
                return Optional.empty();
            }
        }

        private CompletableFuture<ModelTurn> retry(ModelException error, int retried) {
            if (error.remedy() == ModelException.Remedy.NONE) {
                return failedFuture(error);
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
            Model fallback = fallbacks.next();
            return loop.offload(context.memory(), () -> plans.of(fallback))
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
                        corrections = new Corrections();
                        plan = next;
                        return attempt(0);
                    })
                    .thenCompose(Function.identity());
        }
    }
}
