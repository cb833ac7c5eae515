package dev.toolbridge.internal.adapters.provider;

import tools.jackson.databind.JsonNode;

/** Puts one streamed reply together, and tells of its blocks on the way. Throws {@link ModelException}. */
public interface StreamReader {
    /** Takes the data of one event, and returns whether that was the stream's last. */
    boolean event(JsonNode data);

    /** Whether the provider has said that the reply is whole. */
    boolean isComplete();

    /** Ends the blocks that are open, and gives the response as it would have come without streaming. */
    JsonNode finish();
}
