package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.Mount;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Counts a call against its principal's rate and concurrency. */
record QuotaStage(Quotas quotas) implements Guard {
    @Override
    public <T> CompletableFuture<T> guard(
            Target target, CallContext context, Function<CallContext, CompletableFuture<T>> next) {
        return target.undoing() || target.mount().is(Mount.Trait.RELAY)
                ? next.apply(context)
                : quotas.within(context, next);
    }
}
