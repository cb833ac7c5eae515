package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.chat.request.ToolRequest;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The bridge's tools, as far as one request may use them.
 *
 * @param search whether to offer the search in place of the list; null to do so only where the list is too long
 * @param instructions what their sources tell a model; null if it is to be told nothing
 */
record BridgeTools(
        Catalog catalog,
        HostedTools hosted,
        @Nullable Boolean search,
        @Nullable String instructions,
        BridgeCore core) {
    BridgeTools none() {
        return new BridgeTools(new Catalog(List.of()), hosted, search, null, core);
    }

    /** Goes through the whole catalog for hosted servers, so it belongs off the loop. */
    static BridgeTools of(
            ToolRequest asked, Catalog visible, @Nullable Boolean search, boolean instructs, BridgeCore core) {
        HostedTools hosted = new HostedTools(asked.hosted(), visible);
        // A call through the search would pass by the approval that its tool needs.
        return asked.hosted().isEmpty()
                ? new BridgeTools(
                        visible, hosted, search, instructs ? visible.library().instructions() : null, core)
                : new BridgeTools(hosted.catalog(), hosted, false, null, core);
    }
}
