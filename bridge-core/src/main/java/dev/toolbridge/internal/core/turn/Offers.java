package dev.toolbridge.internal.core.turn;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** One catalog's tools in one dialect. Each is lowered on first use, then found by name alone. */
public final class Offers {
    private final ToolFormat dialect;
    /** At most one entry for each tool of the catalog. */
    private final Map<String, OfferedTool> byName = new ConcurrentHashMap<>();

    private Offers(ToolFormat dialect) {
        this.dialect = dialect;
    }

    public static Offers of(Catalog catalog, ToolFormat dialect) {
        return catalog.rendering(new Key(dialect), Offers.class, unused -> new Offers(dialect));
    }

    public OfferedTool get(CatalogTool tool) {
        OfferedTool offered = byName.get(tool.name());
        if (offered == null) {
            // Not computeIfAbsent: the loop must not wait for a worker that is lowering another tool.
            offered = OfferedTool.of(tool, dialect);
            byName.put(tool.name(), offered);
        }
        return offered;
    }

    /** Lowers, off the loop, those of {@code tools} that have not been used yet. */
    CompletableFuture<?> prepare(List<CatalogTool> tools, Loop loop) {
        boolean ready = dialect.profile() == null || tools.stream().allMatch(tool -> byName.containsKey(tool.name()));
        return ready
                ? completedFuture(null)
                : loop.offload(() -> tools.stream().map(this::get).toList());
    }

    private record Key(ToolFormat dialect) {}
}
