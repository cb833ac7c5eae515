package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Quota;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Permit;
import dev.toolbridge.internal.core.store.Store;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Holds each principal to its {@link Quota}. Every refusal is a {@link CallException} of kind {@code OVERLOADED}. */
public final class Quotas {
    private static final Duration MINUTE = Duration.ofMinutes(1);
    private static final Duration SOON = Duration.ofSeconds(1);
    /** What a budget that never renews tells clients, which need some answer. */
    private static final Duration MUCH_LATER = Duration.ofHours(1);
    /** Money is counted in billionths of a dollar, since a token costs less than a millionth. */
    private static final int MONEY_DIGITS = 9;

    private static final CompletableFuture<Void> WITHIN = completedFuture(null);

    private final Store store;

    public Quotas(Store store) {
        this.store = store;
    }

    public CompletableFuture<Void> countRequest(Principal principal) {
        int limit = principal.quota().requestsPerMinute();
        if (limit == 0) {
            return WITHIN;
        }
        return store.add(key("requests", principal), 1, MINUTE).thenAccept(count -> {
            if (count.value() > limit) {
                throw CallException.overloaded(
                        "The limit of " + limit + " requests a minute is used up", count.resetsIn());
            }
        });
    }

    /** Runs {@code work} as one request, holding one of the principal's permits while it lasts. */
    <T> CompletableFuture<T> within(CallContext context, Function<CallContext, CompletableFuture<T>> work) {
        Principal principal = context.principal();
        int limit = principal.quota().maxConcurrent();
        if (limit == 0) {
            return principal.quota().requestsPerMinute() == 0
                    ? work.apply(context)
                    : countRequest(principal).thenCompose(counted -> work.apply(context));
        }
        return withPermit(
                key("running", principal),
                limit,
                "calls",
                context.listener(),
                listener -> countRequest(principal)
                        .thenCompose(counted -> work.apply(context.with(context.cancellation(), listener))));
    }

    /** The same for a conversation. It has permits of its own: if it took those of tool calls, it would starve its own. */
    public <T> CompletableFuture<T> withinConversation(
            Principal principal, CallListener caller, Function<CallListener, CompletableFuture<T>> work) {
        Function<CallListener, CompletableFuture<T>> admitted =
                listener -> countModelRequest(principal).thenCompose(left -> work.apply(listener));
        int limit = principal.quota().maxConcurrent();
        return limit == 0
                ? admitted.apply(caller)
                : withPermit(key("conversations", principal), limit, "conversations", caller, admitted);
    }

    /** Counts a request that will spend tokens and money, if some of both are left. */
    public CompletableFuture<Void> countModelRequest(Principal principal) {
        return countRequest(principal)
                .thenCompose(counted -> requireTokens(principal))
                .thenCompose(left -> requireBudget(principal));
    }

    private <T> CompletableFuture<T> withPermit(
            String key,
            int limit,
            String what,
            CallListener caller,
            Function<CallListener, CompletableFuture<T>> work) {
        return store.acquire(key, limit).thenCompose(free -> {
            Store.Lease lease = free.orElseThrow(
                    () -> CallException.overloaded("The limit of " + limit + " " + what + " at once is reached", SOON));
            // Work that a person has answered for goes on even past the limit.
            Permit permit = new Permit(
                    caller,
                    lease::release,
                    () -> store.acquire(key, Integer.MAX_VALUE).thenApply(again -> again.orElseThrow()::release));
            return work.apply(permit).whenComplete((value, failure) -> permit.close());
        });
    }

    private CompletableFuture<Void> requireTokens(Principal principal) {
        int limit = principal.quota().tokensPerMinute();
        return limit == 0
                ? WITHIN
                : requireBelow(key("tokens", principal), limit, MINUTE, "The limit of " + limit + " tokens a minute");
    }

    /** What a request to a model will cost is not known beforehand, so it may start while anything is left. */
    public CompletableFuture<Void> requireBudget(Principal principal) {
        Quota quota = principal.quota();
        BigDecimal budget = quota.budgetUsd();
        return budget == null
                ? WITHIN
                : requireBelow(
                        key("spent", principal),
                        money(budget),
                        quota.budgetPeriod(),
                        "The budget of $" + budget.toPlainString());
    }

    public void recordModelUse(Principal principal, long tokens, @Nullable BigDecimal costUsd) {
        Quota quota = principal.quota();
        if (quota.tokensPerMinute() > 0) {
            store.add(key("tokens", principal), tokens, MINUTE);
        }
        if (quota.budgetUsd() != null && costUsd != null) {
            store.add(key("spent", principal), money(costUsd), quota.budgetPeriod());
        }
    }

    /** How much of its budget the principal has spent, in dollars. */
    public CompletableFuture<BigDecimal> spent(Principal principal) {
        return store.add(key("spent", principal), 0, principal.quota().budgetPeriod())
                .thenApply(
                        count -> BigDecimal.valueOf(count.value(), MONEY_DIGITS).stripTrailingZeros());
    }

    private CompletableFuture<Void> requireBelow(String key, long limit, @Nullable Duration window, String what) {
        return store.add(key, 0, window).thenAccept(count -> {
            if (count.value() >= limit) {
                throw CallException.overloaded(
                        what + " is used up", count.resetsIn().isZero() ? MUCH_LATER : count.resetsIn());
            }
        });
    }

    private static long money(BigDecimal dollars) {
        return dollars.movePointRight(MONEY_DIGITS)
                .setScale(0, RoundingMode.CEILING)
                .longValue();
    }

    private static String key(String counter, Principal principal) {
        return "quota:v1:" + counter + ":" + principal.id();
    }
}
