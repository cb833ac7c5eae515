package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import io.netty.channel.Channel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The connections to one origin, in either protocol. Belongs to the loop.
 *
 * <p>A request never waits for another to end. It takes a free stream or an idle connection, or else the pool opens as
 * many connections as those who wait will fill. So the calls in flight bound the connections, and a first burst costs
 * one handshake if the server turns out to speak HTTP/2.
 */
final class ConnectionPool {
    /** Outlasts a slow model or tool, but not the four minutes after which some gateways forget a connection. */
    static final Duration IDLE_LIMIT = Duration.ofMinutes(3);

    private static final Duration SWEEP_INTERVAL = Duration.ofSeconds(4);

    /** Opens a connection to the pool's origin, or fails with a {@link CallException}. */
    interface Dialer {
        CompletableFuture<Connector.Connected> connect(boolean offerHttp2);
    }

    /** Hears exactly one of the outcomes, unless it {@linkplain #cancel cancels}. */
    interface Borrower {
        void acquired(RequestChannel channel);

        void unprocessed(boolean serving);

        void failed(CallException cause);
    }

    private final Loop loop;
    private final HttpOrigin site;
    private final Dialer dialer;
    private final IdleConnections idle;
    private final List<Http2Connection> multiplexed = new ArrayList<>();
    private final Set<Borrower> waiting = new LinkedHashSet<>();
    private boolean offerHttp2;
    /** What the next connection is expected to carry at once. */
    private int streamsPerConnection;

    private int connecting;
    private boolean dispatchDue;
    private Loop.Timer settling = Loop.Timer.NONE;
    private Loop.@Nullable Timer sweep;
    private boolean closed;

    ConnectionPool(Loop loop, HttpOrigin site, boolean offerHttp2, Dialer dialer) {
        this.loop = loop;
        this.site = site;
        this.dialer = dialer;
        this.idle = new IdleConnections(loop);
        this.offerHttp2 = offerHttp2;
        this.streamsPerConnection = offerHttp2 ? Http2Connection.MAX_STREAMS : 1;
    }

    void acquire(Borrower borrower) {
        Http1Connection ready = waiting.isEmpty() ? idle.take() : null;
        if (ready != null) {
            borrower.acquired(ready);
        } else {
            waiting.add(borrower);
            dispatch();
        }
    }

    void cancel(Borrower borrower) {
        waiting.remove(borrower);
    }

    /** A connection's room has changed. Those who wait are served once Netty's codec has finished what it is doing. */
    void changed() {
        if (!dispatchDue && !waiting.isEmpty()) {
            dispatchDue = true;
            loop.execute(() -> {
                dispatchDue = false;
                dispatch();
            });
        }
    }

    private void dispatch() {
        boolean served = true;
        while (served && !waiting.isEmpty()) {
            served = serveFirst();
        }
        settling.cancel();
        if (!waiting.isEmpty() && idle.size() > 0) {
            settling = loop.schedule(idle.untilSettled(), this::dispatch);
        }
        while (waiting.size() > expectedRoom()) {
            connect();
        }
    }

    private boolean serveFirst() {
        for (Http2Connection connection : multiplexed) {
            if (connection.isReady()) {
                connection.open(removeFirst());
                return true;
            }
        }
        Http1Connection connection = idle.take();
        if (connection != null) {
            removeFirst().acquired(connection);
        }
        return connection != null;
    }

    private Borrower removeFirst() {
        Borrower first = waiting.iterator().next();
        waiting.remove(first);
        return first;
    }

    private long expectedRoom() {
        long room = (long) connecting * streamsPerConnection + idle.size();
        for (Http2Connection connection : multiplexed) {
            room += connection.room();
        }
        return room;
    }

    private void connect() {
        connecting++;
        dialer.connect(offerHttp2).whenComplete((connected, failure) -> {
            connecting--;
            if (failure != null) {
                failUnprovided(CallException.from(failure));
            } else if (closed && waiting.isEmpty()) {
                connected.channel().close();
            } else {
                adopt(connected.channel(), connected.http2());
            }
        });
    }

    /** Fails those who counted on a connection that could not be made. */
    private void failUnprovided(CallException cause) {
        List<Borrower> unprovided = new ArrayList<>();
        for (long excess = waiting.size() - expectedRoom(); excess > 0; excess--) {
            unprovided.add(removeFirst());
        }
        unprovided.forEach(borrower -> borrower.failed(cause));
    }

    /** The first who waits gets the new connection whatever its state, so that a server that only hangs up fails a request. */
    private void adopt(Channel channel, boolean http2) {
        if (http2) {
            Http2Connection connection = new Http2Connection(loop, channel, site, this);
            multiplexed.add(connection);
            if (!waiting.isEmpty()) {
                connection.open(removeFirst());
            }
            if (closed) {
                connection.drain();
            }
        } else {
            streamsPerConnection = 1;
            Http1Connection connection = new Http1Connection(channel, site, this::release);
            channel.closeFuture().addListener(done -> {
                idle.closed(connection);
                changed();
            });
            if (waiting.isEmpty()) {
                idle.add(connection);
            } else {
                removeFirst().acquired(connection);
            }
        }
        sweepLater();
        dispatch();
    }

    private void release(Http1Connection connection) {
        if (closed) {
            connection.close();
            return;
        }
        idle.add(connection);
        sweepLater();
        changed();
    }

    int streamsPerConnection() {
        return streamsPerConnection;
    }

    void learnStreamLimit(int limit) {
        streamsPerConnection = offerHttp2 ? Math.max(1, limit) : 1;
    }

    /** For a server that offers HTTP/2 and then declines to serve requests with it. */
    void useHttp1() {
        offerHttp2 = false;
        streamsPerConnection = 1;
        multiplexed.forEach(Http2Connection::drain);
    }

    private void sweepLater() {
        if (sweep == null && !closed && (idle.size() > 0 || !multiplexed.isEmpty())) {
            sweep = loop.schedule(SWEEP_INTERVAL, () -> {
                sweep = null;
                idle.closeExpired();
                multiplexed.forEach(connection -> connection.closeIfIdle(IDLE_LIMIT));
                multiplexed.removeIf(connection -> !connection.isOpen());
                sweepLater();
            });
        }
    }

    /** Closes what is idle now, and each other connection when its requests have ended. */
    void close() {
        closed = true;
        if (sweep != null) {
            sweep.cancel();
        }
        settling.cancel();
        idle.closeAll();
        multiplexed.forEach(Http2Connection::drain);
    }

    /** Returns whether it is now closed. */
    boolean closeUnlessAwaited() {
        if (waiting.isEmpty()) {
            close();
        }
        return closed;
    }
}
