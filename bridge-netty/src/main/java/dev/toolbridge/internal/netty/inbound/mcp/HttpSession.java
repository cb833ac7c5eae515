package dev.toolbridge.internal.netty.inbound.mcp;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.McpHeaders;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.server.HostSession;
import dev.toolbridge.internal.adapters.mcp.server.McpServer;
import dev.toolbridge.internal.adapters.mcp.server.MessageStream;
import dev.toolbridge.internal.adapters.mcp.server.RequestOrigin;
import dev.toolbridge.internal.adapters.mcp.server.StreamBudget;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.netty.inbound.Sessions;
import dev.toolbridge.internal.netty.net.server.EventStream;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A handshake-era session over Streamable HTTP, with its streams. An event id is {@code STREAM-MESSAGE}. */
final class HttpSession implements Sessions.Session {
    private static final Pattern EVENT_ID = Pattern.compile("(\\d{1,18})-(\\d{1,18})");
    /** Each copy of a shared session numbers its streams within a block of its own, so that no two issue the same id. */
    private static final long BLOCK_SIZE = 1_000_000_000L;

    private static final long BLOCKS = 999_999_999L;

    private final StreamBudget budget;
    private final Map<Long, MessageStream> streams = new HashMap<>();

    /** Those of the request that each stream answers, which a request that resumes it must have too. */
    private final Map<Long, Grants> grantsByStream = new HashMap<>();

    private final MessageStream standalone;
    private final HostSession host;
    /** The number of the stream of messages that are about no request: the first of the block. */
    private final long standaloneId;

    private long lastStream;
    private @Nullable SharedSession shared;
    private boolean relaying;

    /** {@code onBroken} runs if the host falls so far behind that its session is of no more use. */
    HttpSession(McpServer server, RequestOrigin origin, StreamBudget budget, boolean oneOfMany, Runnable onBroken) {
        this.standaloneId = oneOfMany ? BLOCK_SIZE * ThreadLocalRandom.current().nextLong(1, BLOCKS) : 0;
        this.lastStream = standaloneId;
        this.budget = budget;
        this.standalone = budget.resumableStream(origin.principal());
        this.host = new HostSession(server, origin, standalone);
        streams.put(standaloneId, standalone);
        standalone.onDiscarded(onBroken);
    }

    HostSession host() {
        return host;
    }

    void share(SharedSession replicas) {
        shared = replicas;
        host.share(replicas);
        replicas.start();
    }

    void used() {
        if (shared != null) {
            shared.used();
        }
    }

    CompletableFuture<Void> endElsewhere() {
        return shared == null ? completedFuture(null) : shared.endElsewhere();
    }

    /** Sends the messages that are about no request through another replica, and ends their stream here if there is one. */
    void relayStandalone(MessageStream.MessageSink relay) {
        relaying = true;
        standalone.attach(relay);
    }

    void flushStandalone() {
        standalone.flush();
    }

    /** Takes what another replica has relayed. */
    void sendStandalone(RpcMessage message) {
        if (message instanceof RpcMessage.Notification) {
            standalone.offer(message);
        } else {
            standalone.send(message);
        }
    }

    /** Answers a POST with a new stream. */
    MessageStream openStream(Exchange exchange) {
        long id = ++lastStream;
        MessageStream stream = budget.resumableStream(exchange.principal());
        streams.put(id, stream);
        grantsByStream.put(id, exchange.principal().grants());
        stream.onDiscarded(() -> {
            streams.remove(id);
            grantsByStream.remove(id);
        });
        EventStream events = exchange.openEventStream();
        // An empty event gives the host an id to resume from; hosts before 2025-11-25 would choke on it.
        if (!host.revision().isBefore(Revision.V2025_11_25)) {
            events.send(null, id + "-0", new byte[0]);
        }
        SseSink.attach(exchange, events, stream, id + "-");
        return stream;
    }

    /** Answers a GET: with the standalone stream, or with the rest of the stream that {@code Last-Event-ID} names. */
    void listen(Exchange exchange) {
        String lastEventId = exchange.header(McpHeaders.LAST_EVENT_ID);
        long id = lastEventId == null
                ? standaloneId
                : rewindTo(lastEventId, exchange.principal().grants());
        host.actAs(exchange.principal());
        SseSink.attach(exchange, exchange.openEventStream(), requireNonNull(streams.get(id)), id + "-");
        if (id == standaloneId && shared != null) {
            relaying = false;
            shared.listening();
        }
    }

    /** Returns the number of the stream that goes on after that event. */
    private long rewindTo(String lastEventId, Grants grants) {
        Matcher parts = EVENT_ID.matcher(lastEventId);
        if (!parts.matches()) {
            throw new HttpError(400, "The Last-Event-ID is not one that this session issued");
        }
        long id = Long.parseLong(parts.group(1));
        if (!grants.covers(grantsByStream.getOrDefault(id, Grants.NONE))) {
            throw new HttpError(403, "That stream answers a request with wider rights than this one has");
        }
        MessageStream stream = streams.get(id);
        boolean rewound = stream != null && stream.rewind(Long.parseLong(parts.group(2)));
        // A gap in notifications is better than no more of them; a gap before an answer is not.
        if (id % BLOCK_SIZE == 0) {
            return standaloneId;
        }
        if (!rewound) {
            boolean elsewhere = shared != null && id - id % BLOCK_SIZE != standaloneId;
            throw new HttpError(
                    410,
                    elsewhere
                            ? "That Last-Event-ID is of a stream on another replica, and only that one can resume it"
                            : "The messages after that Last-Event-ID are no longer kept");
        }
        return id;
    }

    @Override
    public boolean isBusy() {
        return host.isBusy() || (standalone.isAttached() && !relaying);
    }

    @Override
    public void close() {
        host.close();
        if (shared != null) {
            shared.close();
        }
        List.copyOf(streams.values()).forEach(MessageStream::discard);
    }
}
