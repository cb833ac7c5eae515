package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.conversation.Extras;

/** The client's side of a running conversation. The defaults are those of one that only waits for the answer. */
public interface Audience extends TurnListener {
    Audience NONE = new Audience() {};

    /** A request to {@code model} is about to start. */
    default void asking(Model model) {}

    /** The bridge's tools are about to run, so nothing will be said for a while. */
    default void working() {}

    @Override
    default void text(String text) {}

    @Override
    default void aside(Extras fields) {}

    /** How many pieces the client has been given. They cannot be taken back. */
    default long heard() {
        return 0;
    }

    /** Whether the client is behind, so that the model's reply should not be read on. */
    default boolean isBehind() {
        return false;
    }

    /** Replaces what is run when the client has caught up. */
    default void onCaughtUp(Runnable action) {}
}
