package dev.toolbridge.internal.core.chat;

/** Takes events in order, on the loop. */
public interface EventSink {
    void accept(Event event);

    /** Hears what each request to a model has used, once it has ended. */
    default void billed(UsageMeter.Spending spending) {}

    /** Whether its reader is behind, so that a producer which can wait should. */
    default boolean isBehind() {
        return false;
    }

    /** Replaces what is run when the reader has caught up. */
    default void onCaughtUp(Runnable action) {}
}
