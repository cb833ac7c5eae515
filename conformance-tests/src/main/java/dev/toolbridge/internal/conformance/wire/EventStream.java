package dev.toolbridge.internal.conformance.wire;

import dev.toolbridge.internal.conformance.check.Failed;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** The response to a GET that stays open. Its events count only if its head says that it is an event stream. */
public final class EventStream implements AutoCloseable {
    private final Reply head;
    private final InputStream in;
    private final ExecutorService reader = Executors.newSingleThreadExecutor(Subprocess::daemon);
    private final Inbox<Events.Event> inbox;

    EventStream(Reply head, InputStream in) {
        this.head = head;
        this.in = in;
        Events events = new Events(in);
        this.inbox = new Inbox<>(() -> CompletableFuture.supplyAsync(() -> read(events), reader));
    }

    public Reply head() {
        return head;
    }

    /** Null once {@code wait} has passed. Throws {@link Failed} at the stream's end. */
    public Events.@Nullable Event next(Duration wait) {
        return inbox.next(wait);
    }

    @Override
    public void close() {
        Http.closeQuietly(in);
        reader.shutdownNow();
    }

    private static Events.Event read(Events events) {
        try {
            Events.Event event = events.next();
            if (event == null) {
                throw new Failed("the server ended its event stream");
            }
            return event;
        } catch (IOException e) {
            throw new Failed("the event stream broke: " + e.getMessage());
        }
    }
}
