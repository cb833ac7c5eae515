package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.RisingProgress;
import dev.toolbridge.internal.core.model.ToolResult;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Tries a failed call again, inside its one deadline, but only where it cannot act twice or acting twice is harmless. */
final class RetryStage implements Stage {
    private static final Duration FIRST_BACKOFF = Duration.ofMillis(100);
    private static final Duration MAX_BACKOFF = Duration.ofSeconds(5);

    private final Loop loop;

    RetryStage(Loop loop) {
        this.loop = loop;
    }

    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next) {
        if (invocation.tool().policy().retries() == 0) {
            return next.invoke(invocation);
        }
        CallContext context = invocation.context();
        RisingProgress progress = new RisingProgress(context.listener());
        return attempt(invocation.withContext(context.with(context.cancellation(), progress)), next, progress, 0);
    }

    private CompletableFuture<ToolResult> attempt(
            Invocation invocation, Invoker next, RisingProgress progress, int retriesSoFar) {
        progress.restart();
        CompletableFuture<ToolResult> outcome = next.invoke(invocation);
        if (retriesSoFar >= invocation.tool().policy().retries()) {
            return outcome;
        }
        return outcome.exceptionallyCompose(failure -> {
            CallException cause = CallException.from(failure);
            boolean harmless = cause.kind() == CallException.Kind.UNAVAILABLE
                    || (cause.kind() == CallException.Kind.LOST
                            && invocation.tool().isRepeatable());
            if (!harmless
                    || cause.askedToWait().compareTo(invocation.tool().policy().timeout()) >= 0) {
                return failedFuture(cause);
            }
            Duration delay = cause.askedToWait().plus(Backoff.jittered(FIRST_BACKOFF, MAX_BACKOFF, retriesSoFar));
            return Backoff.pause(loop, delay, invocation.context().cancellation())
                    .thenCompose(over -> attempt(invocation, next, progress, retriesSoFar + 1));
        });
    }
}
