package dev.toolbridge.internal.netty.net;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import java.util.ArrayDeque;
import java.util.Queue;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/**
 * Parses the messages of one stream and hands them on in order: a small one at once, a large one from a worker while
 * those after it wait. Belongs to the loop.
 */
public final class OrderedParser {
    /** What a message that waits takes beside its bytes. */
    private static final int ENTRY_BYTES = 100;

    public interface Listener {
        /** {@code memory} holds the tree until this returns, or for longer if it is retained. */
        void message(JsonNode json, Reservation memory);

        /** {@code message} is not JSON. */
        void unreadable(String problem, byte[] message);

        default void noMemoryFor(byte[] message, InsufficientMemoryException cause) {
            unreadable("it is " + cause.shortage(), message);
        }
    }

    private final Loop loop;
    private final JsonLimits limits;
    private final Listener listener;
    private final Queue<Runnable> waiting = new ArrayDeque<>(0);

    /** Empty again whenever nothing waits, so it needs no closing. */
    private final Reservation backlog;

    private boolean parsing;
    private boolean draining;

    /** Each message is reserved against the owner of {@code payer}. */
    public OrderedParser(Loop loop, JsonLimits limits, Reservation payer, Listener listener) {
        this.loop = loop;
        this.limits = limits;
        this.backlog = payer.fork();
        this.listener = listener;
    }

    public void add(byte[] message) {
        if (!parsing && waiting.isEmpty()) {
            parse(message);
            return;
        }
        long bytes = (long) message.length + ENTRY_BYTES;
        try {
            backlog.reserve(bytes);
        } catch (InsufficientMemoryException e) {
            listener.noMemoryFor(message, e);
            return;
        }
        waiting.add(() -> {
            backlog.release(bytes);
            parse(message);
        });
    }

    /** Runs {@code action} once every message so far has been handed on, as the end of a stream must be. */
    public void afterPending(Runnable action) {
        if (!parsing && waiting.isEmpty()) {
            action.run();
        } else {
            waiting.add(action);
        }
    }

    private void parse(byte[] message) {
        parsing = true;
        Reservation memory = backlog.fork();
        limits.parse(loop, memory, message).whenComplete((json, failure) -> {
            parsing = false;
            try (memory) {
                if (failure == null) {
                    listener.message(json, memory);
                } else if (Futures.unwrap(failure) instanceof InsufficientMemoryException full) {
                    listener.noMemoryFor(message, full);
                } else {
                    listener.unreadable(String.valueOf(Futures.unwrap(failure).getMessage()), message);
                }
            } catch (RuntimeException e) {
                LoggerFactory.getLogger(OrderedParser.class).error("Unexpected failure", e);
            }
            drain();
        });
    }

    private void drain() {
        if (draining) {
            return;
        }
        draining = true;
        while (!parsing && !waiting.isEmpty()) {
            waiting.remove().run();
        }
        draining = false;
    }
}
