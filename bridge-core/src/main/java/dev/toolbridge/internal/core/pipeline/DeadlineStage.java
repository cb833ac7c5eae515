package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.TimedCall;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Starts the one deadline that all later stages and the source share. */
record DeadlineStage(Loop loop) implements Guard {
    @Override
    public <T> CompletableFuture<T> guard(
            Target target, CallContext context, Function<CallContext, CompletableFuture<T>> next) {
        return TimedCall.run(loop, target.name(), target.timeout(), context, next);
    }
}
