package dev.toolbridge.internal.core.chat;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * A call that the bridge answers itself.
 *
 * @param id under which the client is shown it
 * @param server the label of the hosted MCP server that has the tool; null if the client is not shown the call
 * @param approvalId the request for approval that it followed, if any
 */
public record ToolRun(
        String id,
        @Nullable String server,
        String tool,
        JsonNode arguments,
        @Nullable String approvalId) {}
