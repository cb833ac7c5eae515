package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.observe.CallRecord;
import dev.toolbridge.internal.core.pipeline.Propagation;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.net.Product;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.common.AttributesBuilder;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.TraceFlags;
import io.opentelemetry.api.trace.TraceState;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Context;
import io.opentelemetry.exporter.otlp.http.trace.OtlpHttpSpanExporter;
import io.opentelemetry.exporter.otlp.http.trace.OtlpHttpSpanExporterBuilder;
import io.opentelemetry.sdk.resources.Resource;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.export.BatchSpanProcessor;
import io.opentelemetry.sdk.trace.samplers.Sampler;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Makes spans in the shape of OpenTelemetry's conventions for generative AI. They hold no arguments, results or messages. */
final class OtlpTracing {
    private static final Duration EXPORT_INTERVAL = Duration.ofSeconds(1);
    /** More are dropped while the collector is slow or away. */
    private static final int MAX_QUEUED_SPANS = 8_192;

    private final SdkTracerProvider provider;
    private final Tracer tracer;

    /** The span of a tool call that is under way. */
    static final class ToolSpan {
        private final Span span;
        private final String traceparent;

        private ToolSpan(Span span) {
            SpanContext own = span.getSpanContext();
            this.span = span;
            this.traceparent = "00-" + own.getTraceId() + "-" + own.getSpanId() + "-"
                    + own.getTraceFlags().asHex();
        }

        String traceparent() {
            return traceparent;
        }

        void end(CallRecord call) {
            span.setAttribute("toolbridge.source", call.source())
                    .setAttribute("toolbridge.outcome", call.outcome().label());
            if (!call.id().isEmpty()) {
                span.setAttribute("gen_ai.tool.call.id", call.id());
            }
            if (call.outcome().isFailure()) {
                span.setStatus(StatusCode.ERROR)
                        .setAttribute("error.type", call.outcome().label());
            }
            span.end();
        }
    }

    OtlpTracing(TraceExport export) {
        ExporterLog.install();
        OtlpHttpSpanExporterBuilder exporter =
                OtlpHttpSpanExporter.builder().setEndpoint(export.url().toString());
        export.headers().forEach(exporter::addHeader);
        AttributesBuilder process = Attributes.builder();
        export.resource().forEach(process::put);
        this.provider = SdkTracerProvider.builder()
                .addResource(Resource.create(process.build()))
                .setSampler(Sampler.parentBased(Sampler.traceIdRatioBased(export.sampleRatio())))
                .addSpanProcessor(BatchSpanProcessor.builder(exporter.build())
                        .setScheduleDelay(EXPORT_INTERVAL)
                        .setMaxQueueSize(MAX_QUEUED_SPANS)
                        .build())
                .build();
        this.tracer = provider.get(Product.NAME, Product.VERSION);
    }

    ToolSpan toolCall(String tool, CallContext context) {
        return new ToolSpan(span("execute_tool", tool, context.principal(), Propagation.traceparent(context))
                .setAttribute("gen_ai.tool.name", tool)
                .startSpan());
    }

    /** The whole span of a request that has just ended. */
    void modelRequest(UsageMeter.Client client, UsageMeter.Spending spending, Instant end) {
        String model = Excerpt.of(spending.model().id());
        Usage usage = spending.usage();
        Span span = span("chat", model, client.caller().principal(), client.traceparent())
                .setSpanKind(SpanKind.CLIENT)
                .setStartTimestamp(end.minus(spending.time()))
                .setAttribute("gen_ai.provider.name", spending.model().provider())
                .setAttribute("gen_ai.request.model", model)
                .setAttribute("gen_ai.usage.input_tokens", usage.input())
                .setAttribute("gen_ai.usage.output_tokens", usage.output())
                .setAttribute("toolbridge.outcome", spending.outcome().name().toLowerCase(Locale.ROOT))
                .startSpan();
        if (spending.cost() != null) {
            span.setAttribute("toolbridge.cost_usd", spending.cost().doubleValue());
        }
        if (spending.outcome() == UsageMeter.RequestOutcome.FAILED) {
            span.setStatus(StatusCode.ERROR).setAttribute("error.type", "failed");
        }
        span.end(end);
    }

    private SpanBuilder span(String operation, String subject, Principal principal, @Nullable String traceparent) {
        return tracer.spanBuilder(operation + " " + subject)
                .setParent(parent(traceparent))
                .setAttribute("gen_ai.operation.name", operation)
                .setAttribute("toolbridge.key", principal.label());
    }

    /** {@link Propagation} has checked the form. Ids of zeros make an invalid parent, and so a new trace. */
    private static Context parent(@Nullable String traceparent) {
        if (traceparent == null) {
            return Context.root();
        }
        String[] fields = traceparent.split("-", -1);
        return Context.root()
                .with(Span.wrap(SpanContext.createFromRemoteParent(
                        fields[1], fields[2], TraceFlags.fromHex(fields[3], 0), TraceState.getDefault())));
    }

    CompletableFuture<?> close() {
        CompletableFuture<Boolean> sent = new CompletableFuture<>();
        provider.shutdown().whenComplete(() -> sent.complete(true));
        return sent;
    }
}
