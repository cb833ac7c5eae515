package dev.toolbridge.internal.core.observe;

import dev.toolbridge.internal.core.chat.UsageMeter;
import java.util.EnumMap;
import java.util.Map;

/** The requests of one key to one model. */
public final class ModelSeries {
    /** The labels of a series. */
    public record Name(String key, String provider, String model) {}

    private final Name name;
    private final Map<UsageMeter.RequestOutcome, Long> byOutcome = new EnumMap<>(UsageMeter.RequestOutcome.class);
    private final LatencyHistogram latencies = new LatencyHistogram();
    private ModelUse use = ModelUse.NONE;

    ModelSeries(Name name) {
        this.name = name;
    }

    void add(UsageMeter.Spending spending) {
        byOutcome.merge(spending.outcome(), 1L, Long::sum);
        latencies.add(spending.time().toNanos());
        use = use.plus(ModelUse.of(spending));
    }

    ModelSeries copy() {
        ModelSeries copy = new ModelSeries(name);
        copy.byOutcome.putAll(byOutcome);
        copy.latencies.addAll(latencies);
        copy.use = use;
        return copy;
    }

    public Name name() {
        return name;
    }

    public long count(UsageMeter.RequestOutcome outcome) {
        return byOutcome.getOrDefault(outcome, 0L);
    }

    public LatencyHistogram latencies() {
        return latencies;
    }

    public ModelUse use() {
        return use;
    }
}
