package dev.toolbridge.internal.core.observe;

/** The calls of one key to one tool. */
public final class ToolSeries {
    private final String key;
    private final String source;
    private final String tool;
    private final long[] byOutcome = new long[Outcome.COUNT];
    private final LatencyHistogram latencies = new LatencyHistogram();

    ToolSeries(String key, String source, String tool) {
        this.key = key;
        this.source = source;
        this.tool = tool;
    }

    @SuppressWarnings("EnumOrdinal") // An EnumMap would box a count on every call.
    void add(Outcome outcome, long nanos) {
        byOutcome[outcome.ordinal()]++;
        latencies.add(nanos);
    }

    ToolSeries copy() {
        ToolSeries copy = new ToolSeries(key, source, tool);
        System.arraycopy(byOutcome, 0, copy.byOutcome, 0, byOutcome.length);
        copy.latencies.addAll(latencies);
        return copy;
    }

    public String key() {
        return key;
    }

    public String source() {
        return source;
    }

    public String tool() {
        return tool;
    }

    @SuppressWarnings("EnumOrdinal")
    public long count(Outcome outcome) {
        return byOutcome[outcome.ordinal()];
    }

    public LatencyHistogram latencies() {
        return latencies;
    }
}
