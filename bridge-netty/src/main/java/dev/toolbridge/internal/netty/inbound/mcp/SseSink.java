package dev.toolbridge.internal.netty.inbound.mcp;

import dev.toolbridge.internal.adapters.mcp.server.MessageStream;
import dev.toolbridge.internal.netty.net.server.EventStream;
import dev.toolbridge.internal.netty.net.server.Exchange;
import org.jspecify.annotations.Nullable;

/** Writes a {@link MessageStream} as server-sent events. */
final class SseSink implements MessageStream.MessageSink {
    private final EventStream events;
    private final @Nullable String idPrefix;

    private SseSink(EventStream events, @Nullable String idPrefix) {
        this.events = events;
        this.idPrefix = idPrefix;
    }

    /**
     * Attaches {@code events} to {@code messages} until the exchange's peer hangs up.
     *
     * @param idPrefix what goes before a message's number in its event id; null for a stream that cannot be resumed
     */
    static void attach(Exchange exchange, EventStream events, MessageStream messages, @Nullable String idPrefix) {
        SseSink sink = new SseSink(events, idPrefix);
        events.onWritable(messages::flush);
        messages.attach(sink);
        exchange.hangUp().onCancel(cause -> messages.detach(sink));
    }

    @Override
    public boolean isFull() {
        return events.isFull();
    }

    @Override
    public void write(long number, byte[] json) {
        events.send("message", idPrefix == null ? null : idPrefix + number, json);
    }

    @Override
    public void finish() {
        events.finish();
    }

    @Override
    public void abort() {
        events.abort();
    }
}
