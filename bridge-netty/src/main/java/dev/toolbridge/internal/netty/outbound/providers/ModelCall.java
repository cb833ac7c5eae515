package dev.toolbridge.internal.netty.outbound.providers;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.models.ReplyReader;
import dev.toolbridge.internal.adapters.provider.ProviderErrors;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.ProviderConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.OrderedParser;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import dev.toolbridge.internal.netty.net.client.ResponseCollector;
import dev.toolbridge.internal.netty.net.client.ResponseHandler;
import dev.toolbridge.internal.netty.net.client.SseDecoder;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpStatusClass;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** One HTTP request to a model, which ends exactly once: with its reply, a failure, a timeout or a cancellation. */
final class ModelCall implements ResponseHandler, OrderedParser.Listener {
    private static final byte[] DONE = "[DONE]".getBytes(US_ASCII);
    private static final byte[] BLANK_LINE = {'\n', '\n'};

    /** Most of a stream is the envelopes of its chunks, so it may be this many times as large as a body. */
    private static final int STREAM_SIZE_FACTOR = 4;

    /** About what a chunk takes beside the text that it carries. */
    private static final int ENVELOPE_BYTES = 400;

    /** So that a chunk seldom takes the budget's lock. */
    private static final int RESERVE_STEP_BYTES = 4 * 1024;
    /** After its last event, a stream gets this long to end, so that its connection can be used again. */
    private static final Duration END_TIMEOUT = Duration.ofMillis(250);

    private final CompletableFuture<ModelTurn> outcome = new CompletableFuture<>();
    private final Loop loop;
    private final JsonLimits limits;
    private final ProviderConfig provider;
    private final ReplyReader reader;
    private final EventSink client;
    private final Reservation memory;
    private final boolean streams;
    private final ResponseCollector whole;
    private final OrderedParser parser;
    private final long started;
    private HttpClient.@Nullable Transfer transfer;
    private @Nullable SseDecoder events;
    private Loop.Timer timer = Loop.Timer.NONE;
    private long lastHeard;
    private long streamedBytes;
    private long unreserved;
    private boolean sawLastEvent;

    ModelCall(
            Loop loop,
            JsonLimits limits,
            ProviderConfig provider,
            ReplyReader reader,
            EventSink client,
            boolean streams,
            Reservation memory) {
        this.memory = memory;
        this.started = loop.nanoTime();
        this.lastHeard = started;
        this.streams = streams;
        this.loop = loop;
        this.limits = limits;
        this.provider = provider;
        this.reader = reader;
        this.client = client;
        this.parser = new OrderedParser(loop, limits.keepingText(), memory, this);
        this.whole = new ResponseCollector(limits);
    }

    CompletableFuture<ModelTurn> start(HttpClient http, ClientRequest request, Cancellation cancellation) {
        watch();
        HttpClient.Transfer sent = http.send(request, this);
        transfer = sent;
        client.onCaughtUp(() -> {
            lastHeard = loop.nanoTime();
            sent.setPaused(client.isBehind());
        });
        cancellation.onCancel(this::fail);
        return outcome;
    }

    /** One timer serves both limits, and is moved only when it fires, so that a chunk costs no scheduling. */
    private void watch() {
        timer.cancel();
        long now = loop.nanoTime();
        long untilDeadline = provider.timeout().toNanos() - (now - started);
        long untilIdle =
                streams ? provider.idleTimeout().toNanos() - (client.isBehind() ? 0 : now - lastHeard) : Long.MAX_VALUE;
        if (untilDeadline <= 0) {
            timeOut("did not finish its reply within " + Durations.format(provider.timeout()));
        } else if (untilIdle <= 0) {
            timeOut("was silent for " + Durations.format(provider.idleTimeout()));
        } else {
            timer = loop.schedule(Duration.ofNanos(Math.min(untilDeadline, untilIdle)), this::watch);
        }
    }

    private void timeOut(String what) {
        fail(new ModelException(504, "The provider " + provider.name() + " " + what, ModelException.Remedy.FALLBACK));
    }

    @Override
    public void head(HttpResponse head) {
        lastHeard = loop.nanoTime();
        whole.head(head);
        if (head.status().codeClass() == HttpStatusClass.SUCCESS
                && MediaTypes.of(head.headers()).equals(MediaTypes.EVENT_STREAM)) {
            events = new SseDecoder(limits, this::event);
        }
    }

    @Override
    public void data(ByteBuf piece) {
        lastHeard = loop.nanoTime();
        if (events == null) {
            whole.data(piece);
            return;
        }
        streamedBytes += piece.readableBytes();

        if (streamedBytes > (long) STREAM_SIZE_FACTOR * limits.maxBytes()) {
            fail(new ModelException(
                    502,
                    "The provider's stream is more than " + STREAM_SIZE_FACTOR + " times limits.maxBodyBytes",
                    ModelException.Remedy.FALLBACK));
            return;
        }
        events.feed(piece);
        if (transfer != null && client.isBehind()) {
            transfer.setPaused(true);
        }
    }

    private void event(String type, byte[] data) {
        if (type.equals("ping")) {
            return;
        }
        if (isDone(data)) {
            parser.afterPending(() -> take(() -> true));
            return;
        }
        // What is kept of a stream is its text: a small part of a small chunk, and nearly all of a large one.
        unreserved += Math.max(data.length / STREAM_SIZE_FACTOR, data.length - ENVELOPE_BYTES);
        if (unreserved >= RESERVE_STEP_BYTES) {
            memory.reserve(unreserved);
            unreserved = 0;
        }
        parser.add(data);
    }

    @Override
    public void message(JsonNode json, Reservation held) {
        take(() -> held.meter(() -> reader.event(json)));
    }

    @Override
    public void unreadable(String problem, byte[] data) {
        take(() -> {
            throw notJson(provider, new String(data, UTF_8));
        });
    }

    @Override
    public void noMemoryFor(byte[] data, InsufficientMemoryException cause) {
        take(() -> {
            throw cause;
        });
    }

    /** {@code event} tells whether it was the last one. */
    private void take(BooleanSupplier event) {
        if (sawLastEvent || outcome.isDone()) {
            return;
        }
        try {
            sawLastEvent = event.getAsBoolean();
        } catch (RuntimeException e) {
            fail(e);
        }
        if (sawLastEvent) {
            timer.cancel();
            timer = loop.schedule(END_TIMEOUT, () -> finish(reader::streamed));
        }
    }

    private static boolean isDone(byte[] data) {
        return data.length >= DONE.length && Arrays.equals(data, 0, DONE.length, DONE, 0, DONE.length);
    }

    @Override
    public long buffered() {
        return events == null ? whole.buffered() : events.buffered();
    }

    @Override
    public void end() {
        if (events == null) {
            whole.end();
            read(whole.reply().join());
            return;
        }
        // Some servers end their last event with the connection.
        try {
            events.feed(Unpooled.wrappedBuffer(BLANK_LINE));
        } catch (InsufficientMemoryException e) {
            fail(e);
        }
        failed(new CallException(CallException.Kind.LOST, "its stream ended before the reply was complete"));
    }

    private void read(ClientResponse reply) {
        if (!reply.isSuccess()) {
            fail(ProviderErrors.of(reply.status(), reply.text(), reply.headers()::get, loop.now()));
            return;
        }
        limits.parse(loop, memory, reply.body()).whenComplete((json, failure) -> {
            if (failure == null) {
                finish(() -> reader.whole(json));
            } else {
                fail(
                        Futures.unwrap(failure) instanceof MalformedJsonException
                                ? notJson(provider, reply.text())
                                : CallException.from(failure));
            }
        });
    }

    static ModelException notJson(ProviderConfig provider, String text) {
        return ModelException.badReply(
                "The provider " + provider.name() + " sent something other than JSON: " + Excerpt.of(text, 80));
    }

    @Override
    public void failed(CallException cause) {
        parser.afterPending(() -> ended(cause));
    }

    private void ended(CallException cause) {
        if (cause.kind() == CallException.Kind.INSUFFICIENT_MEMORY) {
            // The provider did no wrong, and asking again would pay for the reply twice.
            fail(cause);
        } else if (cause.kind() == CallException.Kind.REFUSED) {
            fail(new ModelException(
                    502,
                    "The provider " + provider.name() + " failed: " + cause.getMessage(),
                    ModelException.Remedy.FALLBACK));
        } else if (sawLastEvent || reader.isComplete()) {
            finish(reader::streamed);
        } else {
            fail(ModelException.badReply("The provider " + provider.name() + " failed: " + cause.getMessage()));
        }
    }

    private void finish(Supplier<ModelTurn> turn) {
        if (stop()) {
            Futures.forward(Futures.attempt(() -> completedFuture(memory.meter(turn))), outcome);
        }
    }

    private void fail(RuntimeException failure) {
        if (stop()) {
            outcome.completeExceptionally(failure);
        }
    }

    /** Returns whether the call was still running. */
    private boolean stop() {
        timer.cancel();
        if (transfer != null) {
            transfer.abort();
        }
        return !outcome.isDone();
    }
}
