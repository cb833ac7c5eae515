package dev.toolbridge.internal.core.turn;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import dev.toolbridge.internal.core.lowering.Lowering;
import dev.toolbridge.internal.core.lowering.Note;
import dev.toolbridge.internal.core.lowering.Profile;
import dev.toolbridge.internal.core.lowering.UnreadableException;
import dev.toolbridge.internal.core.model.Tool;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * A tool as one dialect shows it.
 *
 * @param lowered null where the dialect takes the schema as it is
 * @param extras what the definition said in a provider's own form
 */
public record OfferedTool(
        String name, Tool definition, @Nullable LoweredSchema lowered, Extras extras) {

    public static OfferedTool of(String name, Tool definition, Extras extras, ToolFormat dialect) {
        Profile profile = dialect.profile();
        return new OfferedTool(
                name,
                definition,
                profile == null ? null : Lowering.lowerForRequest(definition.inputSchema(), profile),
                extras);
    }

    public static OfferedTool of(CatalogTool tool, ToolFormat dialect) {
        Profile profile = dialect.profile();
        if (profile == null) {
            return new OfferedTool(dialect.nameOf(tool), tool.shown(), null, Extras.NONE);
        }
        Tool shaped = tool.shaped();
        return new OfferedTool(
                dialect.nameOf(tool),
                shaped,
                Lowering.lower(
                        shaped.inputSchema(), profile, tool.policy().shape().maxSchemaBytes()),
                Extras.NONE);
    }

    /** Adds the name, the description and the schema to {@code target}, and returns it. */
    public ObjectNode declare(ObjectNode target, @Nullable String schemaKey) {
        target.put("name", name);
        String description = definition.description();
        if (description == null || description.isEmpty()) {
            description = Json.string(definition.extras(), "title");
        }
        if (description != null) {
            target.put("description", description);
        }
        if (schemaKey != null) {
            target.set(schemaKey, lowered == null ? definition.inputSchema() : lowered.schema());
        }
        return target;
    }

    /** A model's arguments in the form of the tool's own schema. Throws {@link CallException} if they have none. */
    public ObjectNode restore(ObjectNode arguments) {
        try {
            return lowered != null && lowered.restore(arguments) instanceof ObjectNode restored ? restored : arguments;
        } catch (UnreadableException e) {
            throw new CallException(
                    CallException.Kind.INVALID_ARGUMENTS, "Invalid arguments for " + name + ": " + e.getMessage());
        }
    }

    /** Whether a model writes each value as the tool's own schema has it. */
    public boolean keepsValues() {
        return lowered == null || lowered.keepsValues();
    }

    /** The names that this dialect shows for the arguments that it renames, by their own names. */
    public Map<String, String> aliases() {
        return lowered == null ? Map.of() : lowered.aliases();
    }

    /** Arguments of the tool's own schema, as a model would write them in this dialect. */
    public ObjectNode lower(ObjectNode arguments) {
        return lowered != null && lowered.lower(arguments) instanceof ObjectNode written ? written : arguments;
    }

    /** What was changed in the schema, and why. */
    public List<Note> notes() {
        return lowered == null ? List.of() : lowered.notes();
    }
}
