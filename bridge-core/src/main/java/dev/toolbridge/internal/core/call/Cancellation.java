package dev.toolbridge.internal.core.call;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A signal, given at most once, that the answer to some work is no longer wanted. */
public final class Cancellation {
    private final List<Consumer<CallException>> listeners = new ArrayList<>(2);
    private @Nullable CallException cause;

    public void cancel(String reason) {
        cancel(new CallException(CallException.Kind.CANCELLED, reason));
    }

    public void cancel(CallException why) {
        if (cause != null) {
            return;
        }
        cause = why;
        List<Consumer<CallException>> notified = List.copyOf(listeners);
        listeners.clear();
        notified.forEach(listener -> listener.accept(why));
    }

    /** Why the work was cancelled, or null if it was not. */
    public @Nullable CallException cause() {
        return cause;
    }

    /**
     * Calls {@code listener} on cancellation, at once if that has happened. A listener stays for as long as the signal
     * does, so it must do no harm after its own work has ended.
     */
    public void onCancel(Consumer<CallException> listener) {
        if (cause == null) {
            listeners.add(listener);
        } else {
            listener.accept(cause);
        }
    }
}
