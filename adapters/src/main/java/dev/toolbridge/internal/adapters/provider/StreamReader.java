package dev.toolbridge.internal.adapters.provider;

import tools.jackson.databind.JsonNode;

/** Puts one streamed reply together, telling its listener of text on the way. Throws {@link ModelException}. */
public interface StreamReader {

    /** Takes the data of one event, and returns whether that was the stream's last. */
    boolean event(JsonNode data);

    /** Whether the provider has said that the reply is whole. */
    boolean isComplete();

    /** The response as it would have come without streaming, for {@link ProviderApi#read}. */
    JsonNode response();
}
