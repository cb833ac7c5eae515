package dev.toolbridge.internal.core.chat;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Quota;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.pipeline.Quotas;
import java.util.concurrent.CompletableFuture;

/** Charges each request to a model to its principal's {@link Quota}. */
public final class QuotaMeter implements UsageMeter {
    private final Quotas quotas;

    public QuotaMeter(Quotas quotas) {
        this.quotas = quotas;
    }

    @Override
    public CompletableFuture<Void> admit(UsageMeter.Client client, Model model) {
        Principal principal = client.caller().principal();
        if (!principal.valid().getAsBoolean()) {
            return failedFuture(CallException.credentialsExpired());
        }
        // Not the rates: they only say "later", and a conversation that was broken off would run its tools again then.
        return quotas.requireBudget(principal);
    }

    @Override
    public void record(UsageMeter.Client client, Spending spending) {
        quotas.recordModelUse(client.caller().principal(), spending.usage().total(), spending.cost());
    }
}
