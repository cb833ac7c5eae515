package dev.toolbridge.internal.netty.inbound.models;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.ForwardingListener;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ToolRun;
import dev.toolbridge.internal.core.chat.UsageMeter;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonExcerpt;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.toolloop.Requester;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.util.AsciiString;
import java.math.BigDecimal;
import java.util.IdentityHashMap;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Adds to a streamed chat completion what the loop does between the words: each round, its cost, each call, its questions
 * and its result. The console's playground asks for that. It shows a caller nothing that calling the tools would not.
 */
final class StepEvents implements EventSink {
    private static final AsciiString HEADER = AsciiString.cached("x-toolbridge-steps");
    private static final String EVENT = "toolbridge.step";
    private static final int MAX_CHARS = 200_000;

    /** A model's ids for its calls may be empty or repeated, so the calls are numbered. */
    private record RunningCall(int number, long startNanos) {}

    private final Loop loop;
    private final AnswerStream client;

    private final IdentityHashMap<ToolRun, RunningCall> running = new IdentityHashMap<>();

    private int calls;

    StepEvents(Loop loop, AnswerStream client) {
        this.loop = loop;
        this.client = client;
    }

    static boolean areWanted(Exchange exchange, ChatRequest request) {
        return request.stream()
                && "on".equalsIgnoreCase(exchange.header(HEADER))
                && request.format().equals(ChatDialect.FORMAT);
    }

    /** The same requester, whose calls' questions are steps too. */
    Requester following(Requester from) {
        CallContext context = from.context();
        CallListener listener = new ForwardingListener(context.listener()) {
            @Override
            public void questionOpened(ObjectNode listing) {
                super.questionOpened(listing);
                send(step("question").setAll(Json.copy(listing).retain("id", "callId", "approver")));
            }
        };
        return new Requester(
                context.with(context.cancellation(), listener), from.identity(), from.scope(), from.toolSearch());
    }

    @Override
    public void accept(Event event) {
        client.accept(event);
        if (event instanceof Event.RoundStarted round) {
            send(step("round").put("model", round.model().name()));
        } else if (event instanceof Event.ToolStarted start) {
            ToolRun run = start.run();
            running.put(run, new RunningCall(++calls, loop.nanoTime()));
            send(step("call")
                    .put("number", calls)
                    .put("callId", Excerpt.of(run.id()))
                    .put("tool", Excerpt.of(run.tool()))
                    .put("arguments", text(run.arguments())));
        } else if (event instanceof Event.ToolEnded end) {
            RunningCall call = requireNonNull(running.remove(end.run()));
            send(step("result")
                    .put("number", call.number())
                    .put("ms", millis(loop.nanoTime() - call.startNanos()))
                    .put("failed", end.result().error())
                    .put("result", text(ToolCodec.writeResult(end.result()))));
        }
    }

    @Override
    public void billed(UsageMeter.Spending spending) {
        send(step("usage")
                .put("outcome", spending.outcome().name().toLowerCase(Locale.ROOT))
                .put("ms", millis(spending.time().toNanos()))
                .put("inputTokens", spending.usage().input())
                .put("outputTokens", spending.usage().output())
                .put("estimated", spending.usage().estimated())
                .put("cost", spending.cost()));
    }

    @Override
    public boolean isBehind() {
        return client.isBehind();
    }

    @Override
    public void onCaughtUp(Runnable action) {
        client.onCaughtUp(action);
    }

    /** As text, since a browser would respell its numbers. */
    private static String text(JsonNode value) {
        JsonNode start = JsonExcerpt.of(value, MAX_CHARS, UnaryOperator.identity());
        return start.isString() ? start.stringValue() : Json.text(start);
    }

    private static BigDecimal millis(long nanos) {
        return BigDecimal.valueOf(TimeUnit.NANOSECONDS.toMicros(nanos), 3);
    }

    private static ObjectNode step(String type) {
        return Json.object().put("type", type);
    }

    private void send(ObjectNode step) {
        client.send(EVENT, Json.bytes(step));
    }
}
