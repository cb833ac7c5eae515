package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import java.util.Map;
import tools.jackson.databind.node.ObjectNode;

/**
 * One call to one tool, with arguments in the form of the tool's own schema.
 *
 * @param fromModel whether a model wrote the arguments, so that its slips are mended and not refused
 * @param aliases the names by which the caller knows the arguments that its dialect renames, for errors
 */
public record Invocation(
        CatalogTool tool, ObjectNode arguments, boolean fromModel, Map<String, String> aliases, CallContext context) {
    public Invocation(CatalogTool tool, ObjectNode arguments, boolean fromModel, CallContext context) {
        this(tool, arguments, fromModel, Map.of(), context);
    }

    Invocation withArguments(ObjectNode newArguments) {
        return new Invocation(tool, newArguments, fromModel, aliases, context);
    }

    Invocation withContext(CallContext newContext) {
        return new Invocation(tool, arguments, fromModel, aliases, newContext);
    }
}
