package dev.toolbridge.internal.adapters.inbound;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** The way back to a client. It takes either one whole body, or events. */
public interface AnswerChannel {
    void respond(JsonNode body);

    /** Sends one server-sent event, and opens the stream if that is the first. */
    void send(@Nullable String type, byte[] data);

    /** Has an open stream end with {@code data}, outside any event and apart from what came before it. */
    void endUnframed(byte[] data);

    /** Opens the stream, unless it is open. Some clients cannot skip a comment, and get a blank line to keep it alive. */
    void open(boolean takesComments);
}
