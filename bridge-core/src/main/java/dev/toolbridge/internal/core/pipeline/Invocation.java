package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.question.Subject;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * One call to one tool, with arguments in the form of the tool's own schema.
 *
 * @param written the arguments as the caller wrote them, before they were read, restored or repaired
 * @param fromModel whether a model wrote the arguments, so that its small mistakes are repaired and not refused
 * @param aliases the names by which the caller knows the arguments that its dialect renames, for errors
 * @param undoing whether it undoes an earlier call. No limit and no shutdown refuses it, or half a batch would remain
 * @param receipt for the pipeline to fill in, if the caller wants one
 */
public record Invocation(
        CatalogTool tool,
        ObjectNode arguments,
        JsonNode written,
        boolean fromModel,
        Map<String, String> aliases,
        boolean undoing,
        @Nullable Receipt receipt,
        CallContext context)
        implements Guard.Target {
    public Invocation(CatalogTool tool, ObjectNode arguments, boolean fromModel, CallContext context) {
        this(tool, arguments, arguments, fromModel, Map.of(), false, null, context);
    }

    public static Invocation undo(CatalogTool tool, ObjectNode arguments, CallContext context) {
        return new Invocation(tool, arguments, arguments, true, Map.of(), true, null, context);
    }

    @Override
    public Mount mount() {
        return tool.mount();
    }

    @Override
    public String name() {
        return tool.name();
    }

    @Override
    public Duration timeout() {
        return tool.policy().timeout();
    }

    @Override
    public Subject subject() {
        return new Subject(mount().name(), name(), tool.policy().shape().withSecretsMasked(arguments));
    }

    Invocation withArguments(ObjectNode newArguments) {
        return new Invocation(tool, newArguments, written, fromModel, aliases, undoing, receipt, context);
    }

    Invocation withContext(CallContext newContext) {
        return with(newContext, receipt);
    }

    Invocation with(CallContext newContext, @Nullable Receipt newReceipt) {
        return new Invocation(tool, arguments, written, fromModel, aliases, undoing, newReceipt, newContext);
    }
}
