package dev.toolbridge.internal.adapters.chat;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.search.ToolSearch;
import org.jspecify.annotations.Nullable;

/**
 * The bridge's tools, as far as one request may see them.
 *
 * @param search whether to offer the search in place of the list; null to do so only where the list is too long
 */
public record ToolSupply(Catalog catalog, @Nullable Boolean search, Loop loop, Pipeline pipeline) {

    Catalog searchOver(Catalog tools) {
        return ToolSearch.of(tools, loop, pipeline);
    }
}
