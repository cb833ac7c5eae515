package dev.toolbridge.internal.netty.observe;

import static java.util.Objects.requireNonNullElseGet;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.ToolShape;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.observe.Activity;
import dev.toolbridge.internal.core.observe.CallRecord;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.CallObserver;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.Propagation;
import dev.toolbridge.internal.core.pipeline.Receipt;
import dev.toolbridge.internal.core.pipeline.RefusedCall;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.TelemetryConfig;
import dev.toolbridge.internal.netty.net.Environment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Watches tool calls and requests to models, and keeps figures of them. Belongs to the loop, but is made before it runs. */
public final class Telemetry implements CallObserver {
    private final Loop loop;
    private final Activity activity;
    private final Captures captures = new Captures();
    private final List<Gauge> gauges = new ArrayList<>();
    private final @Nullable AuditLog audit;
    private final @Nullable OtlpTracing tracing;

    public Telemetry(Loop loop, TelemetryConfig config, Environment environment) {
        this.loop = loop;
        this.activity = new Activity(loop);
        TraceExport export = TraceExport.of(config.tracing(), environment.variables());
        this.tracing = export == null ? null : new OtlpTracing(export);
        this.audit = config.audit() == null ? null : AuditLog.start(config.audit(), loop::now, environment.err());
    }

    public Activity activity() {
        return activity;
    }

    public Captures captures() {
        return captures;
    }

    /** Adds a figure of the whole process to the metrics. It is read on the loop, at each scrape. */
    public Telemetry gauge(String name, String help, LongSupplier value) {
        gauges.add(new Gauge(name, help, value));
        return this;
    }

    /** The figures that {@code viewer} may see, as a Prometheus exposition that any thread can write. */
    public Callable<byte[]> metrics(BridgeCore core, Principal viewer) {
        boolean whole = viewer.grants().isUnrestricted();
        Gauge inFlight = new Gauge(
                "toolbridge_calls_in_flight",
                "Calls that have begun and not ended.",
                () -> whole ? core.pipeline().inFlight() : activity.inFlight(viewer));
        MetricsSnapshot reading = new MetricsSnapshot(
                activity.tools(viewer),
                activity.models(viewer),
                whole ? core.federation().statuses() : List.of(),
                Stream.concat(Stream.of(inFlight), whole ? gauges.stream() : Stream.empty())
                        .map(Gauge::now)
                        .toList(),
                whole && audit != null ? audit.lost() : null,
                whole);
        return () -> PrometheusFormat.write(reading);
    }

    @Override
    public Observation begin(Invocation invocation) {
        // The call that a relay leads to is kept, and only that one knows its secrets.
        Capture.Unfinished capture = captures.isOn() && !invocation.mount().is(Mount.Trait.RELAY)
                ? new Capture.Unfinished(
                        invocation.written(),
                        invocation.tool().policy().shape(),
                        requireNonNullElseGet(invocation.receipt(), Receipt::new))
                : null;
        return follow(activity.begin(invocation), invocation.arguments(), capture, invocation.context());
    }

    @Override
    public void refused(RefusedCall call, CallException cause) {
        Capture.Unfinished capture =
                captures.isOn() ? new Capture.Unfinished(call.arguments(), ToolShape.DEFAULT, new Receipt()) : null;
        follow(activity.begin(call), call.arguments(), capture, call.context()).end(null, cause);
    }

    @Override
    public void decided(Invocation invocation, CallObserver.Decision decision, @Nullable String by) {
        if (audit != null) {
            CallContext context = invocation.context();
            audit.add(new ApprovalEntry(
                    loop.now(),
                    context.principal().name(),
                    invocation.mount().name(),
                    activity.catalogName(invocation.tool()),
                    Excerpt.of(context.inbound().id()),
                    decision,
                    by));
        }
    }

    private Observation follow(
            Activity.Call counted, JsonNode arguments, Capture.@Nullable Unfinished capture, CallContext context) {
        return audit == null && tracing == null && capture == null
                ? counted
                : new Followed(counted, arguments, capture, context);
    }

    /** A meter that counts and traces what {@code inner} is told. */
    public UsageMeter watching(UsageMeter inner) {
        return new UsageMeter() {
            @Override
            public CompletableFuture<Void> admit(UsageMeter.Client client, Model model) {
                return inner.admit(client, model);
            }

            @Override
            public void record(UsageMeter.Client client, UsageMeter.Spending spending) {
                inner.record(client, spending);
                activity.add(client.caller().principal(), spending);
                if (tracing != null) {
                    tracing.modelRequest(client, spending, loop.now());
                }
            }
        };
    }

    /** Completes, on another thread, once the last lines and spans have left. */
    public CompletableFuture<?> close() {
        return CompletableFuture.allOf(
                audit == null ? completedFuture(null) : audit.close(),
                tracing == null ? completedFuture(null) : tracing.close());
    }

    /** A call that is audited, traced or captured as well as counted. */
    private final class Followed implements Observation {
        private final JsonNode arguments;
        private final CallContext context;
        private final Activity.Call counted;
        private final Capture.@Nullable Unfinished capture;
        private final OtlpTracing.@Nullable ToolSpan span;

        Followed(Activity.Call counted, JsonNode arguments, Capture.@Nullable Unfinished capture, CallContext context) {
            this.capture = capture;
            this.arguments = arguments;
            this.context = context;
            this.counted = counted;
            this.span = tracing == null ? null : tracing.toolCall(counted.tool(), context);
        }

        @Override
        public @Nullable String traceparent() {
            return span == null ? null : span.traceparent();
        }

        @Override
        public @Nullable Receipt receipt(@Nullable Receipt own) {
            return capture == null ? own : capture.receipt();
        }

        @Override
        public void end(@Nullable ToolResult result, @Nullable CallException failure) {
            CallRecord call = counted.finish(result, failure);
            if (span != null) {
                span.end(call);
            }
            if (capture != null) {
                captures.add(capture.finish(call, result, failure));
            }
            if (audit != null) {
                audit.add(
                        call,
                        arguments,
                        context.inbound(),
                        span == null ? Propagation.traceparent(context) : span.traceparent());
            }
        }
    }
}
