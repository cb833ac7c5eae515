package dev.toolbridge.internal.core.catalog;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.call.Approver;
import dev.toolbridge.internal.core.lowering.Truncation;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.source.PersonalSource;
import dev.toolbridge.internal.core.text.Glob;
import java.util.List;

/**
 * A tool that can be called.
 *
 * @param name its name for MCP hosts
 * @param portableName its name for model providers
 * @param definition the tool as its source knows it
 */
public record CatalogTool(
        String name, String portableName, Tool definition, Mount mount, CompiledSchema inputSchema, ToolPolicy policy) {

    /** The tool with the description that the config gives it, and without its fixed arguments. */
    public Tool shaped() {
        return policy.shape().applyTo(definition);
    }

    /** The same with its schema within bounds, for callers that take a schema as it is. That can be slow, so not on the loop. */
    public Tool shown() {
        Tool shaped = shaped();
        return shaped.withInputSchema(Truncation.to(policy.shape().maxSchemaBytes(), shaped.inputSchema()));
    }

    /** By the config if it says, and else by the tool's own word. */
    public boolean isReadOnly() {
        return requireNonNullElse(policy.readOnly(), hints("readOnlyHint"));
    }

    /** Who must approve each call. */
    public Approver approver() {
        return policy.approval().writesOnly() && isReadOnly()
                ? Approver.NONE
                : policy.approval().by();
    }

    /** Whether running a call twice does no more than running it once. */
    public boolean isRepeatable() {
        return requireNonNullElse(policy.idempotent(), isReadOnly() || hints("idempotentHint"));
    }

    private boolean hints(String annotation) {
        return definition.extras().path("annotations").path(annotation).booleanValue(false);
    }

    /** Whoever may call some tool of a source may sign in to it. */
    boolean isGrantedBy(Grants grants) {
        return matchesAny(grants.tools())
                || (PersonalSource.LOGIN.equals(definition)
                        && grants.tools().stream().anyMatch(new Glob(mount.publicName("*"))::mayOverlap));
    }

    /** A tool that the config has renamed still counts under its source's prefix. */
    boolean matchesAny(List<Glob> globs) {
        return globs.stream()
                .anyMatch(glob -> glob.matches(name)
                        || glob.matches(portableName)
                        || (policy.shape().name() != null && glob.matches(mount.publicName(definition.name()))));
    }
}
