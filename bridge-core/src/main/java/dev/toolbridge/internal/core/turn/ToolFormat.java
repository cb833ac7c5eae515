package dev.toolbridge.internal.core.turn;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.lowering.Profile;
import dev.toolbridge.internal.core.model.ToolResult;
import org.jspecify.annotations.Nullable;

/** What running a model's call needs to know of the dialect that it was written in. Compared by identity. */
public interface ToolFormat {
    /** What it accepts in a schema, from which arguments are restored; null if it accepts anything. */
    @Nullable
    Profile profile();

    /** Whether tools go by their portable names. */
    default boolean needsPortableNames() {
        return true;
    }

    /** The result of a call that ended without one. */
    default Part.Result failure(Part.Call call, CallException why) {
        return new Part.Result(call, ToolResult.failure(why.getMessage()), Extras.NONE);
    }

    default String nameOf(CatalogTool tool) {
        return needsPortableNames() ? tool.portableName() : tool.name();
    }
}
