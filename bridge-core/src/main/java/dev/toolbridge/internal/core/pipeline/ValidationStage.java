package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.ToolShape;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.Verdict;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Adds the fixed arguments, and refuses arguments that break the tool's own schema, after repairing small mistakes in those that a model wrote. */
final class ValidationStage implements Stage {
    private static final Logger log = LoggerFactory.getLogger(ValidationStage.class);

    private final Loop loop;

    ValidationStage(Loop loop) {
        this.loop = loop;
    }

    @Override
    public CompletableFuture<ToolResult> invoke(Invocation asCalled, Invoker next) {
        ToolShape shape = asCalled.tool().policy().shape();
        Invocation invocation = shape.arguments().isEmpty()
                ? asCalled
                : asCalled.withArguments(shape.withFixedArguments(
                        asCalled.arguments(), asCalled.tool().definition().inputSchema()));
        return Futures.attempt(() -> check(invocation, invocation.arguments())
                .thenCompose(verdict -> verdict.violations().isEmpty() || invocation.fromModel()
                        ? proceed(invocation, next, verdict)
                        : checkWithoutNulls(invocation, next, verdict)));
    }

    private CompletableFuture<Verdict> check(Invocation invocation, ObjectNode arguments) {
        CompiledSchema schema = invocation.tool().inputSchema();
        Reservation memory = invocation.context().memory();
        Verdict quick =
                memory.meter(() -> schema.checkQuickly(arguments, invocation.fromModel(), invocation.aliases()));
        return quick != null
                ? completedFuture(quick)
                : loop.offload(memory, () -> schema.check(arguments, invocation.fromModel(), invocation.aliases()));
    }

    /** The one mistake that MCP hosts are forgiven, since its own conformance suite makes it: null for "not given". */
    private CompletableFuture<ToolResult> checkWithoutNulls(Invocation invocation, Invoker next, Verdict asSent) {
        ObjectNode sent = invocation.arguments();
        if (sent.valueStream().noneMatch(JsonNode::isNull)) {
            return proceed(invocation, next, asSent);
        }
        return loop.offload(
                        invocation.context().memory(),
                        () -> invocation.tool().inputSchema().check(sent, true))
                .thenCompose(repaired -> {
                    boolean onlyNullsDropped = sent.propertyStream()
                            .allMatch(argument -> repaired.value().has(argument.getKey())
                                    ? repaired.value().get(argument.getKey()).equals(argument.getValue())
                                    : argument.getValue().isNull());
                    return proceed(invocation, next, onlyNullsDropped ? repaired : asSent);
                });
    }

    private CompletableFuture<ToolResult> proceed(Invocation invocation, Invoker next, Verdict verdict) {
        // The caller may have left while the check ran elsewhere.
        CallException cancelled = invocation.context().cancellation().cause();
        if (cancelled != null) {
            return failedFuture(cancelled);
        }
        if (verdict.violations().isEmpty()) {
            return next.invoke(invocation.withArguments((ObjectNode) verdict.value()));
        }
        if (!invocation.tool().policy().shape().enforcesSchema()) {
            // A violation starts with its argument, and goes on to quote the value.
            log.warn(
                    "Sending on a call to {} that breaks its schema at: {}",
                    invocation.name(),
                    Excerpt.of(verdict.violations().stream()
                            .map(violation -> violation.replaceFirst("(?s) (must|is|has) .*", ""))
                            .distinct()
                            .collect(Collectors.joining(", "))));
            return next.invoke(invocation.withArguments((ObjectNode) verdict.value()));
        }
        return failedFuture(new CallException(
                CallException.Kind.INVALID_ARGUMENTS,
                "Invalid arguments for " + invocation.tool().name() + ": " + String.join("; ", verdict.violations())));
    }
}
