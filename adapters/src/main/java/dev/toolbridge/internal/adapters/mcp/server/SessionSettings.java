package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.core.call.LogLevel;
import java.util.Set;
import tools.jackson.databind.node.ObjectNode;

/**
 * What a host has settled with its session: all that another replica needs to serve it too.
 *
 * @param abilities the client capabilities that cross the bridge
 * @param resources the URIs that it has subscribed to
 */
public record SessionSettings(Revision revision, ObjectNode abilities, LogLevel logLevel, Set<String> resources) {}
