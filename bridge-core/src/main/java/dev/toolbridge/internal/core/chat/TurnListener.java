package dev.toolbridge.internal.core.chat;

import dev.toolbridge.internal.core.conversation.Extras;

/** Takes what a model says as it arrives. Called on the loop. */
public interface TurnListener {
    /** Never empty. */
    void text(String text);

    /** Whatever else a client can show at once, such as reasoning, as fields of the given wire format. */
    void aside(Extras fields);
}
