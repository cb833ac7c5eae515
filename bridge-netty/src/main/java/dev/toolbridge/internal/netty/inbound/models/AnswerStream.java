package dev.toolbridge.internal.netty.inbound.models;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.inbound.AnswerChannel;
import dev.toolbridge.internal.adapters.inbound.AnswerWriter;
import dev.toolbridge.internal.adapters.inbound.InboundApi;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.chat.Answer;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.netty.net.server.EventStream;
import dev.toolbridge.internal.netty.net.server.Exchange;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * The client's end of one conversation. A stream opens only when there is something to say or a wait to bridge, so that
 * an early failure still has its HTTP status.
 */
final class AnswerStream implements EventSink, AnswerChannel {
    /** After this, keep-alives matter more than a status. */
    private static final Duration MAX_SILENCE = Duration.ofSeconds(10);

    /** Its readers parse whatever one read gives them, so it must not arrive together with the last event. */
    private static final Duration PAUSE_BEFORE_UNFRAMED = Duration.ofMillis(500);

    private final Loop loop;
    private final Exchange exchange;
    private final InboundApi api;
    private final AnswerWriter writer;
    private final Loop.Timer silence;
    private @Nullable EventStream stream;
    private byte @Nullable [] unframed;
    private Runnable onCaughtUp = () -> {};

    AnswerStream(Loop loop, Exchange exchange, InboundApi api, InboundApi.Received received) {
        this.loop = loop;
        this.exchange = exchange;
        this.api = api;
        this.writer = received.writer().apply(this);
        this.silence = received.request().stream() ? loop.schedule(MAX_SILENCE, writer::open) : Loop.Timer.NONE;
    }

    /** Ends the response as the conversation ends. Fails only if there is no stream yet to carry the error. */
    CompletableFuture<?> answer(CompletableFuture<Answer> conversation) {
        return conversation.thenCompose(writer::finish).handle((written, failure) -> {
            silence.cancel();
            if (failure != null && stream == null) {
                throw new CompletionException(Futures.unwrap(failure));
            } else if (failure != null) {
                ModelException cause = ModelException.from(failure);
                writer.fail(cause, api.error(cause));
            }
            if (stream != null) {
                finish(stream);
            }
            return null;
        });
    }

    private void finish(EventStream events) {
        byte[] last = unframed;
        if (last == null) {
            events.finish();
        } else {
            loop.schedule(PAUSE_BEFORE_UNFRAMED, () -> {
                events.sendUnframed(last);
                events.finish();
            });
        }
    }

    @Override
    public void endUnframed(byte[] data) {
        unframed = data;
    }

    @Override
    public void accept(Event event) {
        writer.accept(event);
    }

    @Override
    public boolean isBehind() {
        return stream != null && stream.isFull();
    }

    @Override
    public void onCaughtUp(Runnable action) {
        onCaughtUp = action;
    }

    @Override
    public void respond(JsonNode body) {
        exchange.respond(200, body);
    }

    @Override
    public void send(@Nullable String type, byte[] data) {
        open(true);
        requireNonNull(stream).send(type, null, data);
    }

    @Override
    public void open(boolean takesComments) {
        if (stream == null) {
            silence.cancel();
            stream = exchange.openEventStream();
            stream.onWritable(() -> onCaughtUp.run());
            if (!takesComments) {
                stream.keepAliveWithoutComments();
            }
        }
    }
}
