package dev.toolbridge.internal.core.observe;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.UsageMeter;
import java.math.BigDecimal;

/**
 * A sum of requests to models.
 *
 * @param costUsd of the requests to models that have a price
 * @param unpriced how many requests used tokens of a model that has none
 */
public record ModelUse(long requests, Usage usage, BigDecimal costUsd, long unpriced) {
    public static final ModelUse NONE = new ModelUse(0, Usage.NONE, BigDecimal.ZERO, 0);

    static ModelUse of(UsageMeter.Spending spending) {
        BigDecimal cost = spending.cost();
        return new ModelUse(
                1,
                spending.usage(),
                requireNonNullElse(cost, BigDecimal.ZERO),
                cost == null && spending.usage().total() > 0 ? 1 : 0);
    }

    public ModelUse plus(ModelUse more) {
        return new ModelUse(
                requests + more.requests, usage.plus(more.usage), costUsd.add(more.costUsd), unpriced + more.unpriced);
    }
}
