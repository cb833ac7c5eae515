package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.core.pipeline.Invoker;
import dev.toolbridge.internal.core.search.ToolSearch;
import java.util.concurrent.CompletableFuture;

/** {@link ToolSearch} for a door that leads to a model, where a result is capped and checked as its own tool says. */
public final class ModelToolSearch {
    private ModelToolSearch() {}

    public static Catalog of(Catalog catalog, Loop loop, Invoker pipeline) {
        return ToolSearch.of(catalog, loop, new Checked(catalog, loop, pipeline));
    }

    /** A record, since the two tools are cached by their invoker's equality. */
    private record Checked(Catalog catalog, Loop loop, Invoker pipeline) implements Invoker {
        @Override
        public CompletableFuture<ToolResult> invoke(Invocation invocation) {
            return pipeline.invoke(invocation)
                    .thenCompose(result -> ResultChecks.apply(result, invocation.tool(), catalog, loop));
        }
    }
}
