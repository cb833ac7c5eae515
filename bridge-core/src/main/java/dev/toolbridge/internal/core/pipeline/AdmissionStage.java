package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Shares;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Permit;
import dev.toolbridge.internal.core.source.Source;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Counts the calls in flight, to limit them in all and for each key, and so that shutdown and reload can wait for them. */
final class AdmissionStage implements Guard {
    private static final class Traffic {
        int calls;

        @Nullable
        CompletableFuture<@Nullable Void> idle;

        CompletableFuture<?> whenIdle() {
            if (idle == null) {
                idle = new CompletableFuture<>();
            }
            return calls == 0 ? completedFuture(null) : idle;
        }

        void release() {
            if (--calls == 0 && idle != null) {
                idle.complete(null);
            }
        }
    }

    private final int maxInFlight;
    private final Shares permits;
    private final Traffic all = new Traffic();
    private final IdentityHashMap<Source, Traffic> bySource = new IdentityHashMap<>();
    private final Set<Traffic> series = new HashSet<>();
    private boolean draining;

    AdmissionStage(int maxInFlight) {
        this.maxInFlight = maxInFlight;
        this.permits = new Shares(maxInFlight);
    }

    @Override
    public <T> CompletableFuture<T> guard(
            Target target, CallContext context, Function<CallContext, CompletableFuture<T>> next) {
        if (draining && !target.undoing()) {
            return failedFuture(new CallException(CallException.Kind.UNAVAILABLE, "The bridge is shutting down"));
        }
        Principal principal = context.principal();
        if (!permits.hasRoomFor(principal) && !target.undoing()) {
            return failedFuture(new CallException(
                    CallException.Kind.OVERLOADED,
                    (permits.isFull()
                                    ? "The bridge is at its limit of "
                                    : "This key has its share of the bridge's limit of ")
                            + maxInFlight + " calls at once"));
        }
        Permit permit = new Permit(context.listener(), acquire(principal), () -> completedFuture(acquire(principal)));
        Source source = target.mount().source();
        Traffic traffic = bySource.computeIfAbsent(source, first -> new Traffic());
        traffic.calls++;
        all.calls++;
        CompletableFuture<T> outcome = Futures.attempt(() -> next.apply(permit.heldIn(context)));
        outcome.whenComplete((result, failure) -> {
            if (traffic.calls == 1) {
                bySource.remove(source);
            }
            permit.close();
            traffic.release();
            all.release();
        });
        return outcome;
    }

    /** A call that a person has answered for goes on even past the limit. The limit on questions bounds by how many. */
    private Runnable acquire(Principal principal) {
        permits.acquire(principal.id());
        return () -> permits.release(principal.id());
    }

    <T> CompletableFuture<T> inSeries(Supplier<CompletableFuture<T>> calls) {
        Traffic one = new Traffic();
        one.calls++;
        series.add(one);
        return Futures.attempt(calls).whenComplete((value, failure) -> {
            series.remove(one);
            one.release();
        });
    }

    /** A series that begins later finds its tools in a later catalog, so only those under way are waited for. */
    CompletableFuture<?> whenIdle(Source source) {
        return CompletableFuture.allOf(series.stream().map(Traffic::whenIdle).toArray(CompletableFuture<?>[]::new))
                .thenCompose(ended -> {
                    Traffic traffic = bySource.get(source);
                    return traffic == null
                            ? completedFuture(null)
                            : traffic.whenIdle().thenRun(() -> {});
                });
    }

    CompletableFuture<?> drain() {
        draining = true;
        return all.whenIdle();
    }

    int inFlight() {
        return all.calls;
    }
}
