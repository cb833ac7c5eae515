package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** What a principal may reach was settled by the catalog that the call was found in. This checks that it still may. */
final class CredentialStage implements Guard {
    @Override
    public <T> CompletableFuture<T> guard(
            Target target, CallContext context, Function<CallContext, CompletableFuture<T>> next) {
        return target.undoing() || context.principal().valid().getAsBoolean()
                ? next.apply(context)
                : failedFuture(CallException.credentialsExpired());
    }
}
