package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * A call that its route could not make an {@link Invocation} of.
 *
 * @param name the tool that it asks for, in the caller's words
 * @param tool null if the caller has none of that name
 * @param arguments as the caller wrote them, which may be text that is not JSON
 */
public record RefusedCall(String name, @Nullable CatalogTool tool, JsonNode arguments, CallContext context) {}
