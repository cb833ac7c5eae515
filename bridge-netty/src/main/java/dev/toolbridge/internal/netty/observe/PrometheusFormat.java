package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.observe.LatencyHistogram;
import dev.toolbridge.internal.core.observe.ModelSeries;
import dev.toolbridge.internal.core.observe.Outcome;
import dev.toolbridge.internal.core.observe.ToolSeries;
import dev.toolbridge.internal.netty.net.Product;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.config.EscapingScheme;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Writes a {@link MetricsSnapshot} for Prometheus, off the loop. Micrometer measures the JVM. It cannot take a histogram that was
 * counted elsewhere, so the bridge's own series go straight to the Prometheus client beneath it.
 */
final class PrometheusFormat {
    /** Made when the first viewer that may see it asks. */
    private static final class Jvm {
        static final PrometheusMeterRegistry REGISTRY = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

        static {
            List.of(new JvmMemoryMetrics(), new JvmThreadMetrics(), new FileDescriptorMetrics(), new UptimeMetrics())
                    .forEach(binder -> binder.bindTo(REGISTRY));
            // Micrometer's own figures of the CPU have names and units that Prometheus's linter refuses.
            FunctionCounter.builder("process.cpu", ProcessHandle.current(), Jvm::cpuSeconds)
                    .baseUnit("seconds")
                    .description("The CPU time that the process has used.")
                    .register(REGISTRY);
        }

        private Jvm() {}

        private static double cpuSeconds(ProcessHandle process) {
            return process.info().totalCpuDuration().orElse(Duration.ZERO).toMillis() / 1e3;
        }
    }

    private final List<MetricSnapshot> metrics = new ArrayList<>();

    private PrometheusFormat() {}

    static byte[] write(MetricsSnapshot reading) throws IOException {
        PrometheusFormat all = new PrometheusFormat();
        all.addTools(reading.tools());
        all.addModels(reading.models());
        all.addSources(reading.sources());
        reading.gauges()
                .forEach(gauge -> all.metrics.add(gauge(gauge.name(), gauge.help())
                        .dataPoint(level(Labels.EMPTY, gauge.value().getAsLong()))
                        .build()));
        if (reading.auditLinesLost() != null) {
            all.metrics.add(counter("toolbridge_audit_lines_lost", "Audit lines that could not be queued or written.")
                    .dataPoint(total(Labels.EMPTY, reading.auditLinesLost().doubleValue()))
                    .build());
        }
        if (reading.whole()) {
            all.metrics.add(gauge("toolbridge_version", "Always 1; the label has the version.")
                    .dataPoint(level(Labels.of("version", Product.VERSION), 1))
                    .build());
            Jvm.REGISTRY.getPrometheusRegistry().scrape().forEach(all.metrics::add);
        }
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        PrometheusTextFormatWriter.create()
                .write(text, new MetricSnapshots(all.metrics), EscapingScheme.UNDERSCORE_ESCAPING);
        return text.toByteArray();
    }

    private void addTools(List<ToolSeries> tools) {
        CounterSnapshot.Builder calls = counter("toolbridge_tool_calls", "Tool calls that have ended.");
        HistogramSnapshot.Builder times = histogram(
                "toolbridge_tool_call_duration_seconds", "How long tool calls took, waiting and retries included.");
        for (ToolSeries series : tools) {
            Labels labels = Labels.of("key", series.key(), "source", series.source(), "tool", series.tool());
            for (Outcome outcome : Outcome.values()) {
                if (series.count(outcome) > 0) {
                    calls.dataPoint(total(labels.add("outcome", outcome.label()), (double) series.count(outcome)));
                }
            }
            times.dataPoint(buckets(labels, series.latencies()));
        }
        metrics.addAll(List.of(calls.build(), times.build()));
    }

    private void addModels(List<ModelSeries> models) {
        CounterSnapshot.Builder requests =
                counter("toolbridge_model_requests", "Requests to models, retries included.");
        CounterSnapshot.Builder tokens = counter(
                "toolbridge_model_tokens",
                "Tokens that models read and wrote. Input includes cached_input, and output includes reasoning.");
        CounterSnapshot.Builder cost =
                counter("toolbridge_model_cost_dollars", "What requests cost at the config's prices.");
        HistogramSnapshot.Builder times =
                histogram("toolbridge_model_request_duration_seconds", "How long requests to models took.");
        for (ModelSeries series : models) {
            ModelSeries.Name name = series.name();
            Labels labels = Labels.of("key", name.key(), "model", name.model(), "provider", name.provider());
            for (UsageMeter.RequestOutcome outcome : UsageMeter.RequestOutcome.values()) {
                requests.dataPoint(total(labels.add("outcome", outcome.name().toLowerCase(Locale.ROOT)), (double)
                        series.count(outcome)));
            }
            Usage usage = series.use().usage();
            Map.of(
                            "input",
                            usage.input(),
                            "cached_input",
                            usage.cachedInput(),
                            "output",
                            usage.output(),
                            "reasoning",
                            usage.reasoning())
                    .forEach((type, count) -> tokens.dataPoint(total(labels.add("type", type), count.doubleValue())));
            cost.dataPoint(total(labels, series.use().costUsd().doubleValue()));
            times.dataPoint(buckets(labels, series.latencies()));
        }
        metrics.addAll(List.of(requests.build(), tokens.build(), cost.build(), times.build()));
    }

    private void addSources(List<SourceStatus> sources) {
        GaugeSnapshot.Builder up = gauge("toolbridge_source_up", "1 while a source is connected and working.");
        GaugeSnapshot.Builder tools = gauge("toolbridge_source_tools", "The tools that a source offers.");
        for (SourceStatus source : sources) {
            Labels labels = Labels.of("source", source.name());
            up.dataPoint(level(labels, source.state() == SourceStatus.State.READY ? 1 : 0));
            tools.dataPoint(level(labels, source.tools()));
        }
        metrics.addAll(List.of(up.build(), tools.build()));
    }

    private static CounterSnapshot.Builder counter(String name, String help) {
        return CounterSnapshot.builder().name(name).help(help);
    }

    private static GaugeSnapshot.Builder gauge(String name, String help) {
        return GaugeSnapshot.builder().name(name).help(help);
    }

    private static HistogramSnapshot.Builder histogram(String name, String help) {
        return HistogramSnapshot.builder().name(name).help(help);
    }

    private static CounterSnapshot.CounterDataPointSnapshot total(Labels labels, double value) {
        return CounterSnapshot.CounterDataPointSnapshot.builder()
                .labels(labels)
                .value((double) value)
                .build();
    }

    private static GaugeSnapshot.GaugeDataPointSnapshot level(Labels labels, long value) {
        return GaugeSnapshot.GaugeDataPointSnapshot.builder()
                .labels(labels)
                .value((double) value)
                .build();
    }

    private static HistogramSnapshot.HistogramDataPointSnapshot buckets(Labels labels, LatencyHistogram latencies) {
        return HistogramSnapshot.HistogramDataPointSnapshot.builder()
                .labels(labels)
                .classicHistogramBuckets(ClassicHistogramBuckets.of(LatencyHistogram.bounds(), latencies.counts()))
                .sum(latencies.sumSeconds())
                .build();
    }
}
