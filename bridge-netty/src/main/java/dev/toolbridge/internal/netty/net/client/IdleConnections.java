package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.Loop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The idle HTTP/1.1 connections to one origin.
 *
 * <p>A connection that the server has closed is seen to close, and costs nothing. The harm is in writing a request at
 * the very moment that it closes, since such a request can be neither completed nor safely repeated. So a timeout that
 * the server announces is kept with room to spare. One that it does not announce is learned from when it closes, and
 * a connection of about that age is not used until it has been seen to outlive it. A close may also be a restart, so
 * only when a later connection is closed at the same age is that kept like an announced timeout.
 */
final class IdleConnections {
    /** How many are kept for {@link ConnectionPool#IDLE_LIMIT}. What a burst leaves beyond them goes sooner. */
    static final int MAX_KEPT = 256;

    private static final long SURPLUS_IDLE_NANOS = TimeUnit.SECONDS.toNanos(4);
    /** The commonest short timeout, assumed until the server shows otherwise. */
    private static final long USUAL_TIMEOUT_NANOS = TimeUnit.SECONDS.toNanos(5);
    /** Covers a round trip, and a server's timer that fires late. */
    private static final long MAX_MARGIN_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    /** A close that comes sooner than this is a server shedding connections, not a timeout. */
    private static final long MIN_TIMEOUT_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    /** A timeout that is kept is never seen again, so now and then it is put to the test. */
    private static final long CONFIRMATION_NANOS = TimeUnit.MINUTES.toNanos(10);

    private static final long UNKNOWN = 0;

    private final Loop loop;
    /** Most recently used first. */
    private final Deque<Http1Connection> connections = new ArrayDeque<>();

    private long learnedTimeoutNanos = USUAL_TIMEOUT_NANOS;
    private long learnedAt;
    private boolean confirmed;

    IdleConnections(Loop loop) {
        this.loop = loop;
        this.learnedAt = loop.nanoTime();
    }

    void add(Http1Connection connection) {
        connection.idle = true;
        connection.idleSince = loop.nanoTime();
        connections.addFirst(connection);
    }

    /** To be told whenever a connection has closed. */
    void closed(Http1Connection connection) {
        long age = age(connection);
        if (connection.idle && age >= MIN_TIMEOUT_NANOS && connection.idleSince - learnedAt >= 0) {
            confirmed = Math.abs(age - learnedTimeoutNanos) < margin();
            learnedTimeoutNanos = confirmed ? Math.min(age, learnedTimeoutNanos) : age;
            learnedAt = loop.nanoTime();
        }
    }

    /** A connection that is safe to write to now, if there is one. */
    @Nullable
    Http1Connection take() {
        for (Iterator<Http1Connection> each = connections.iterator(); each.hasNext(); ) {
            Http1Connection connection = each.next();
            long age = age(connection);
            if (closeIfOlder(connection, age, idleLimit(connection))) {
                each.remove();
            } else if (!mayBeClosing(connection, age)) {
                each.remove();
                connection.idle = false;
                if (age > learnedTimeoutNanos) {
                    learnedTimeoutNanos = UNKNOWN;
                }
                return connection;
            }
        }
        return null;
    }

    private boolean mayBeClosing(Http1Connection connection, long age) {
        return connection.announcedTimeoutSeconds() < 0 && Math.abs(age - learnedTimeoutNanos) < margin();
    }

    private long margin() {
        return Math.min(MAX_MARGIN_NANOS, learnedTimeoutNanos / 8);
    }

    /** After {@link #take} has found none: how long until the first of those that remain is either closed or safe. */
    Duration untilSettled() {
        return Duration.ofNanos(learnedTimeoutNanos + margin() - age(connections.getLast()));
    }

    int size() {
        return connections.size();
    }

    void closeExpired() {
        int kept = 0;
        for (int left = connections.size(); left > 0; left--) {
            Http1Connection connection = connections.removeFirst();
            long limit = Math.min(idleLimit(connection), kept < MAX_KEPT ? Long.MAX_VALUE : SURPLUS_IDLE_NANOS);
            if (!closeIfOlder(connection, age(connection), limit)) {
                connections.addLast(connection);
                kept++;
            }
        }
    }

    void closeAll() {
        connections.forEach(connection -> closeIfOlder(connection, 0, 0));
        connections.clear();
    }

    private long age(Http1Connection connection) {
        return loop.nanoTime() - connection.idleSince;
    }

    private long idleLimit(Http1Connection connection) {
        long timeout = TimeUnit.SECONDS.toNanos(connection.announcedTimeoutSeconds());
        if (timeout < 0 && confirmed && loop.nanoTime() - learnedAt < CONFIRMATION_NANOS) {
            timeout = learnedTimeoutNanos;
        }
        long own = ConnectionPool.IDLE_LIMIT.toNanos();
        return timeout < 0 ? own : Math.min(own, timeout - Math.min(timeout / 4, TimeUnit.SECONDS.toNanos(1)));
    }

    /** Returns whether the connection is now closed. */
    private static boolean closeIfOlder(Http1Connection connection, long age, long limit) {
        if (age < limit && connection.channel.isActive()) {
            return false;
        }
        connection.idle = false;
        connection.close();
        return true;
    }
}
