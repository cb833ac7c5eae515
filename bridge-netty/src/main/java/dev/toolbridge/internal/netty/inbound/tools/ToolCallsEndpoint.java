package dev.toolbridge.internal.netty.inbound.tools;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.api.ToolTurn;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Idempotency;
import dev.toolbridge.internal.core.turn.BatchMode;
import dev.toolbridge.internal.core.turn.CallRunner;
import dev.toolbridge.internal.core.turn.NotUndoableException;
import dev.toolbridge.internal.core.turn.TurnRun;
import dev.toolbridge.internal.netty.inbound.Callers;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.util.AsciiString;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;

/**
 * {@code POST /v1/tool-calls}: runs the calls of a model's turn. A client that hangs up cancels them, unless it gave an
 * {@code Idempotency-Key}: then it is expected back for the results.
 */
public final class ToolCallsEndpoint extends DialectEndpoint {
    private static final Set<HttpMethod> METHODS = Set.of(HttpMethod.POST);
    private static final AsciiString IDEMPOTENCY_KEY = AsciiString.cached("idempotency-key");
    private static final int MAX_KEY_LENGTH = 255;

    private final BridgeCore core;
    private final Callers callers;
    private final Idempotency idempotency;

    public ToolCallsEndpoint(BridgeCore core, Callers callers, Idempotency idempotency) {
        this.core = core;
        this.callers = callers;
        this.idempotency = idempotency;
    }

    @Override
    public Set<HttpMethod> methods() {
        return METHODS;
    }

    @Override
    public void serve(Exchange exchange) {
        Dialect dialect = dialect(exchange);
        BatchMode mode = mode(exchange);
        TurnReply reply = new TurnReply(core.loop(), exchange, dialect);
        String key = exchange.header(IDEMPOTENCY_KEY);
        if (key != null && (key.isEmpty() || key.length() > MAX_KEY_LENGTH)) {
            throw new HttpError(400, "The Idempotency-Key must have 1 to " + MAX_KEY_LENGTH + " characters");
        }
        exchange.then(
                exchange.json()
                        .thenCompose(body -> core.loop()
                                .compute(exchange.memory(), () -> ToolTurn.read(dialect, body))
                                .thenCompose(turn -> key == null
                                        ? run(exchange, turn, mode, exchange.hangUp(), reply)
                                        : runOnce(exchange, key, body, turn, mode, reply))),
                reply::finish);
    }

    private CompletableFuture<JsonNode> runOnce(
            Exchange exchange, String key, JsonNode body, ToolTurn turn, BatchMode mode, TurnReply reply) {
        JsonNode request = Json.array()
                .add(exchange.source())
                .add(dialect(exchange).name())
                .add(mode.storedName())
                .add(body);
        Supplier<CompletableFuture<Idempotency.Done>> work = () -> run(exchange, turn, mode, new Cancellation(), reply)
                .thenApply(answer -> new Idempotency.Done(answer, reply.wasShed()));
        return idempotency
                .once(rights(exchange, turn), key, request, exchange.memory(), exchange.hangUp(), work)
                .thenApply(outcome -> answerOf(outcome, exchange));
    }

    private Idempotency.Rights rights(Exchange exchange, ToolTurn turn) {
        Scope scope = Callers.scope(exchange);
        boolean reachesEverything =
                scope.grants().isUnrestricted() && scope.filters().isEmpty();
        return new Idempotency.Rights(
                exchange.principal(),
                scope.digest(),
                () -> reachesEverything
                        ? completedFuture(true)
                        : core.federation()
                                .resolve(scope, turn.toolNames(), exchange.memory())
                                .thenApply(catalog ->
                                        turn.toolNames().stream().allMatch(name -> catalog.find(name) != null)));
    }

    private static BatchMode mode(Exchange exchange) {
        return switch (requireNonNullElse(exchange.query("mode"), "parallel")) {
            case "parallel" -> BatchMode.PARALLEL;
            case "sequential" -> BatchMode.SEQUENTIAL;
            case "atomic" -> BatchMode.ATOMIC;
            default -> throw new HttpError(400, "The mode must be parallel, sequential or atomic");
        };
    }

    private static JsonNode answerOf(Idempotency.IdempotentAnswer outcome, Exchange exchange) {
        switch (outcome.state()) {
            case MISMATCH -> throw new HttpError(422, "This Idempotency-Key was already used with another request");
            case UNKNOWN ->
                throw new HttpError(
                        409,
                        "The first request with this Idempotency-Key was interrupted, so its calls may or may not have run");
            case FORBIDDEN ->
                throw new HttpError(
                        403,
                        "The first request with this Idempotency-Key has run, but with a secret or with tools that this one does not have");
            case REPEAT -> exchange.setHeader("Idempotent-Replayed", "true");
            case FIRST -> {}
        }
        return outcome.answer();
    }

    private CompletableFuture<JsonNode> run(
            Exchange exchange, ToolTurn turn, BatchMode mode, Cancellation cancellation, TurnReply reply) {
        Scope scope = Callers.offeredScope(exchange);
        Callers.RequestCaller requestCaller = callers.identify(exchange);
        // A rollback outlives a caller that hangs up.
        Reservation memory = exchange.memory().retain();
        // Each call counts against the key, and a turn without any must not be free.
        CompletableFuture<Void> counted = turn.calls().isEmpty()
                ? core.pipeline().quotas().countRequest(exchange.principal())
                : completedFuture(null);
        return counted.thenCompose(within -> core.federation().resolve(scope, turn.toolNames(), memory))
                .thenCompose(catalog -> {
                    TurnRun run = reply.follow(
                            turn,
                            new CallRunner(
                                    dialect(exchange), catalog, core.pipeline(), requestCaller.context(cancellation)));
                    return switch (mode) {
                        case PARALLEL -> run.run(mode, catalog);
                        case SEQUENTIAL -> core.pipeline().inSeries(() -> run.run(mode, catalog));
                        case ATOMIC ->
                            core.pipeline()
                                    .inSeries(() -> core.federation()
                                            .list(Scope.of(null, scope.grants()).forUser(scope.user()))
                                            .thenCompose(granted -> run.run(mode, granted)));
                    };
                })
                .thenCompose(result -> core.loop().compute(memory, () -> turn.answer(result)))
                .handle((answer, failure) -> {
                    requestCaller.release().run();
                    memory.close();
                    if (failure == null) {
                        return answer;
                    }
                    throw Futures.unwrap(failure) instanceof NotUndoableException refused
                            ? new HttpError(400, refused.getMessage())
                            : new CompletionException(failure);
                });
    }
}
