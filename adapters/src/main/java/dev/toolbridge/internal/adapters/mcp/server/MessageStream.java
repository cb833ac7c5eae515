package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * Messages on their way to one host, numbered from 1.
 *
 * <p>What the host is not ready for, because it reads slowly or is reconnecting, waits here rather than in a socket
 * buffer, so that one {@link StreamBudget} bounds the memory of all hosts together and no source is ever paused for one.
 */
public final class MessageStream implements ReplyChannel {
    /** Past this much waiting, progress, logs and change notices are dropped. */
    private static final int DROP_THRESHOLD_BYTES = 256 * 1024;

    /** The connection that a stream currently writes to. */
    public interface MessageSink {
        /** Whether to hold back for now. A sink that said so calls {@link MessageStream#flush} when it has room. */
        boolean isFull();

        void write(long number, byte[] json);

        /** Ends the connection once what was written has left. */
        void finish();

        /** Ends the connection now. */
        void abort();
    }

    /** Compared by identity, which is why it is not a record. */
    static final class NumberedMessage {
        private static final int OVERHEAD_BYTES = 96;

        final MessageStream stream;
        final long number;
        final byte[] json;

        NumberedMessage(MessageStream stream, long number, byte[] json) {
            this.stream = stream;
            this.number = number;
            this.json = json;
        }

        int weight() {
            return json.length + OVERHEAD_BYTES;
        }
    }

    /** The id of the principal whose share of the budget it uses. */
    final String owner;

    private final StreamBudget budget;
    private final boolean resumable;
    private final Deque<NumberedMessage> waiting = new ArrayDeque<>(2);
    private final Deque<NumberedMessage> written = new ArrayDeque<>(2);
    private Runnable onDiscarded = () -> {};
    private @Nullable MessageSink sink;
    private long lastNumber;
    private long waitingBytes;
    private boolean ended;
    private boolean discarded;

    MessageStream(StreamBudget budget, String owner, boolean resumable) {
        this.owner = owner;
        this.budget = budget;
        this.resumable = resumable;
    }

    /** Runs {@code action} once the stream has nothing more to give: it was discarded, or has ended and been forgotten. */
    public void onDiscarded(Runnable action) {
        onDiscarded = action;
    }

    public boolean isAttached() {
        return sink != null;
    }

    /** Writes to {@code next} from the first message that no sink has had. */
    public void attach(MessageSink next) {
        MessageSink previous = sink;
        sink = next;
        if (previous != null) {
            previous.finish();
        }
        flush();
    }

    /** Prepares to write again all that followed message {@code number}; false if some of that is forgotten. */
    public boolean rewind(long number) {
        long firstUnwritten = lastNumber - waiting.size() + 1;
        if (number >= firstUnwritten || number + 1 < firstUnwritten - written.size()) {
            return false;
        }
        while (!written.isEmpty() && written.getLast().number > number) {
            NumberedMessage again = written.removeLast();
            budget.forget(again);
            waiting.addFirst(again);
            account(again.weight());
        }
        return true;
    }

    /** Returns false if {@code gone} was not the current sink. */
    public boolean detach(MessageSink gone) {
        boolean current = gone.equals(sink);
        if (current) {
            sink = null;
        }
        return current;
    }

    @Override
    public boolean send(RpcMessage message) {
        sendJson(message.toJson());
        return !ended && !discarded;
    }

    public void sendJson(JsonNode json) {
        if (ended || discarded) {
            return;
        }
        NumberedMessage event = new NumberedMessage(this, ++lastNumber, Json.bytes(json));
        if (waiting.isEmpty() && sink != null && !sink.isFull()) {
            write(sink, event);
        } else {
            waiting.addLast(event);
            account(event.weight());
            budget.enforce();
        }
    }

    @Override
    public void offer(RpcMessage message) {
        if (waitingBytes < DROP_THRESHOLD_BYTES) {
            send(message);
        }
    }

    @Override
    public void end(@Nullable RpcMessage answer) {
        if (answer != null) {
            send(answer);
        }
        ended = true;
        flush();
    }

    public void flush() {
        while (sink != null && !sink.isFull() && !waiting.isEmpty()) {
            NumberedMessage event = waiting.removeFirst();
            account(-event.weight());
            write(sink, event);
        }
        if (ended && waiting.isEmpty()) {
            MessageSink last = sink;
            sink = null;
            if (last != null) {
                last.finish();
            }
            discardIfDrained();
        }
    }

    private void write(MessageSink target, NumberedMessage event) {
        if (resumable) {
            written.addLast(event);
            budget.remember(event);
        }
        target.write(event.number, event.json);
    }

    private void account(long bytes) {
        waitingBytes += bytes;
        budget.waitingChanged(this);
    }

    long waitingBytes() {
        return waitingBytes;
    }

    void evicted(NumberedMessage event) {
        written.remove(event);
        discardIfDrained();
    }

    private void discardIfDrained() {
        if (ended && sink == null && waiting.isEmpty() && written.isEmpty()) {
            discard();
        }
    }

    /** Drops the stream with its connection, because its host is too far behind. */
    void overflow() {
        MessageSink last = sink;
        sink = null;
        discard();
        if (last != null) {
            last.abort();
        }
    }

    /** Frees all that the stream holds, and ends its connection. */
    public void discard() {
        if (discarded) {
            return;
        }
        discarded = true;
        account(-waitingBytes);
        waiting.clear();
        written.forEach(budget::forget);
        written.clear();
        MessageSink last = sink;
        sink = null;
        if (last != null) {
            last.finish();
        }
        onDiscarded.run();
    }
}
