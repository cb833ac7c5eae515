package dev.toolbridge.internal.adapters.provider;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * What changes from one round to the next.
 *
 * @param conversation as {@link Dialect#writeMessages} gives it
 * @param tools null if there are none
 * @param choice null to leave it to the provider
 * @param parallel whether a reply may hold several calls; null to leave it to the provider
 */
public record ModelRequest(
        ObjectNode conversation,
        @Nullable JsonNode tools,
        @Nullable ToolChoice choice,
        @Nullable Boolean parallel,
        boolean stream) {}
