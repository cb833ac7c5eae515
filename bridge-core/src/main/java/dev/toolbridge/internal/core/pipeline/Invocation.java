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
 * @param undoing whether it takes an earlier call back, so that it must really run
 */
public record Invocation(
        CatalogTool tool,
        ObjectNode arguments,
        boolean fromModel,
        Map<String, String> aliases,
        boolean undoing,
        CallContext context) {
    public Invocation(CatalogTool tool, ObjectNode arguments, boolean fromModel, CallContext context) {
        this(tool, arguments, fromModel, Map.of(), false, context);
    }

    Invocation asUndo() {
        return new Invocation(tool, arguments, fromModel, aliases, true, context);
    }

    Invocation withArguments(ObjectNode newArguments) {
        return new Invocation(tool, newArguments, fromModel, aliases, undoing, context);
    }

    Invocation withContext(CallContext newContext) {
        return new Invocation(tool, arguments, fromModel, aliases, undoing, newContext);
    }
}
