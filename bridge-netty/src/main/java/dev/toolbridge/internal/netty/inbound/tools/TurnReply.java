package dev.toolbridge.internal.netty.inbound.tools;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.api.ToolTurn;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.turn.CallRunner;
import dev.toolbridge.internal.core.turn.TurnRun;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.EventStream;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The answer of {@code /v1/tool-calls}: one JSON body, or events {@code progress}, {@code question}, {@code result} and {@code done}. */
final class TurnReply {
    private final Loop loop;
    private final Exchange exchange;
    private final Dialect dialect;
    private final boolean streams;
    private @Nullable TurnRun run;
    private @Nullable EventStream events;
    private final List<byte[]> heldResults = new ArrayList<>(0);

    /** A large event is written off the loop, and those after it wait for it. */
    private CompletableFuture<?> written = completedFuture(null);

    TurnReply(Loop loop, Exchange exchange, Dialect dialect) {
        this.loop = loop;
        this.exchange = exchange;
        this.dialect = dialect;
        String accept = requireNonNullElse(exchange.header(HttpHeaderNames.ACCEPT), "");
        int stream = accept.indexOf(MediaTypes.EVENT_STREAM);
        this.streams = stream >= 0 && accept.lastIndexOf(MediaTypes.JSON, stream) < 0;
    }

    /** Makes the run that this reply is about. */
    TurnRun follow(ToolTurn turn, CallRunner runner) {
        run = new TurnRun(turn.calls(), runner, streams ? new Streaming(turn) : null);
        return run;
    }

    boolean wasShed() {
        return run != null && run.wasShed();
    }

    void finish(JsonNode answer) {
        exchange.then(written, all -> answer(answer));
    }

    private void answer(JsonNode answer) {
        CallException limit = run == null ? null : run.limitHit();
        if (limit != null && events == null) {
            exchange.setRetryAfter(limit.retryAfter());
        }
        if (limit != null && events == null && wasShed()) {
            exchange.respond(
                    429,
                    Json.without(dialect.errorBody(429, limit.getMessage())).setAll(Json.without(answer)));
        } else if (streams) {
            exchange.then(write(() -> answer), done -> {
                send("done", done);
                events().finish();
            });
        } else {
            exchange.respond(200, answer);
        }
    }

    private static ObjectNode about(int index, Part.Call call) {
        return Json.object().put("index", index).put("id", call.id());
    }

    private CompletableFuture<byte[]> write(Supplier<JsonNode> data) {
        return written.thenCompose(before -> loop.compute(exchange.memory(), () -> Json.bytes(data.get())));
    }

    private void send(String event, byte[] data) {
        events().send(event, null, data);
    }

    private EventStream events() {
        if (events == null) {
            events = exchange.openEventStream();
            heldResults.forEach(held -> send("result", held));
        }
        return events;
    }

    private final class Streaming implements TurnRun.Watcher {
        private final ToolTurn turn;

        Streaming(ToolTurn turn) {
            this.turn = turn;
        }

        @Override
        public void progress(int index, Part.Call call, ObjectNode progress) {
            if (!events().isFull()) {
                send("progress", Json.bytes(about(index, call).setAll(progress)));
            }
        }

        @Override
        public void question(int index, ObjectNode listing) {
            // One that there is no memory for is still in the inbox.
            written = write(() -> Json.object().put("index", index).setAll(listing))
                    .thenAccept(event -> send("question", event))
                    .exceptionally(failure -> null);
        }

        @Override
        public void result(int index, Part.Result result) {
            // An event that there is no memory for is left out: the last one holds every result.
            written = write(() -> about(index, result.call()).setAll(Json.without(turn.answer(List.of(result)))))
                    .thenAccept(event -> {
                        // While nothing has run, the answer may still have to be a 429.
                        if (events == null && wasShed()) {
                            heldResults.add(event);
                        } else {
                            send("result", event);
                        }
                    })
                    .exceptionally(failure -> null);
        }
    }
}
