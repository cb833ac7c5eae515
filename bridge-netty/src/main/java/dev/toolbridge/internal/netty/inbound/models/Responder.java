package dev.toolbridge.internal.netty.inbound.models;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.toolbridge.internal.adapters.chat.ChatRequest;
import dev.toolbridge.internal.adapters.chat.Completion;
import dev.toolbridge.internal.adapters.chat.Reports;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Audience;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.Usage;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.server.EventStream;
import dev.toolbridge.internal.netty.net.server.Exchange;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * The client's end of one conversation. A stream opens only when there is something to say or a wait to bridge, so that
 * an early failure still has its HTTP status.
 */
final class Responder implements Audience {
    private static final byte[] DONE = "[DONE]".getBytes(US_ASCII);

    /** After this, keep-alives matter more than a status. */
    private static final Duration MAX_SILENCE = Duration.ofSeconds(10);

    private final Exchange exchange;
    private final Completion completion;
    private final boolean streams;
    private final Loop.Timer silence;
    private @Nullable EventStream stream;
    private Runnable onCaughtUp = () -> {};
    private long heard;
    private boolean midSentence;
    private boolean newRound;

    Responder(Loop loop, Exchange exchange, ChatRequest request) {
        this.exchange = exchange;
        this.completion = new Completion(request);
        this.streams = request.stream();
        this.silence = streams ? loop.schedule(MAX_SILENCE, this::working) : Loop.Timer.NONE;
    }

    @Override
    public void asking(Model model) {
        newRound = true;
        completion.setModel(model.name());
    }

    @Override
    public void working() {
        if (streams) {
            open();
        }
    }

    @Override
    public void text(String text) {
        if (streams) {
            // Each round's text starts a paragraph of its own.
            boolean runsOn = newRound && midSentence && !Character.isWhitespace(text.charAt(0));
            newRound = false;
            midSentence = !Character.isWhitespace(text.charAt(text.length() - 1));
            heard++;
            send(completion.text(runsOn ? "\n\n" + text : text));
        }
    }

    @Override
    public void aside(Extras fields) {
        if (streams) {
            heard++;
            send(completion.aside(fields));
        }
    }

    @Override
    public long heard() {
        return heard;
    }

    @Override
    public boolean isBehind() {
        return stream != null && stream.isFull();
    }

    @Override
    public void onCaughtUp(Runnable action) {
        onCaughtUp = action;
    }

    void answer(Answer answer, List<Part.Call> calls, Usage usage, ObjectNode report) {
        if (streams) {
            completion.closing(answer, calls, usage, report).forEach(chunk -> send(Json.bytes(chunk)));
            send(DONE);
            open().finish();
        } else {
            exchange.respond(200, completion.whole(answer, calls, usage, report));
        }
    }

    /** A stream that has failed gets no {@code [DONE]}, so that no client takes it for whole. */
    void fail(ModelException failure, ObjectNode report, boolean toolsRan) {
        silence.cancel();
        ObjectNode body = Reports.error(failure).set("toolbridge", report);
        if (stream != null) {
            send(Json.bytes(body));
            stream.finish();
            return;
        }
        if (toolsRan) {
            // OpenAI's SDKs repeat a failed request unless they are told not to, and that would run the tools again.
            exchange.setHeader("x-should-retry", "false");
        }
        ChatEndpoint.refuse(exchange, failure, body);
    }

    private void send(byte[] data) {
        open().send(null, null, data);
    }

    private EventStream open() {
        if (stream == null) {
            silence.cancel();
            stream = exchange.openEventStream();
            stream.onWritable(() -> onCaughtUp.run());
            stream.send(null, null, completion.opening());
        }
        return stream;
    }
}
