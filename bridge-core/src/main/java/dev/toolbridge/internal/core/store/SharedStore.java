package dev.toolbridge.internal.core.store;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A store that every replica reaches, and through which they can also talk. It reconnects by itself. */
public interface SharedStore extends Store {
    enum Connectivity {
        /** The first attempt to connect has not ended yet. */
        CONNECTING,
        READY,
        FAILED
    }

    /** {@code error} says why it has failed, and holds no secret. */
    record Health(String type, Connectivity state, @Nullable String error) {}

    /** Starts connecting. */
    void start();

    Health status();

    /** Runs {@code action} whenever the store has been reached. Entries and messages may have been lost before that. */
    void whenReached(Runnable action);

    /**
     * Stores {@code value} unless the key has one, and keeps the entry for at least {@code timeToLive} from now.
     *
     * @return the value that the key has now
     */
    CompletableFuture<byte[]> keep(String key, byte[] value, Duration timeToLive);

    /** Replaces a value that is still {@code expected}, and says whether it was. The entry expires as it would have. */
    CompletableFuture<Boolean> replace(String key, byte[] expected, byte[] value);

    /** Sends {@code message} to every replica that is connected now, this one included. */
    CompletableFuture<Void> publish(byte[] message);

    void subscribe(Consumer<byte[]> listener);

    /** Releases this process's leases and disconnects. */
    CompletableFuture<Void> close();
}
