package dev.toolbridge.internal.core.turn;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.memory.Reservation;
import java.util.Map;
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
            offered = Reservation.UNLIMITED.meter(() -> OfferedTool.of(tool, dialect));
            byName.put(tool.name(), offered);
        }
        return offered;
    }

    /** Whether {@link #get} is quick enough for the loop. */
    boolean isReady(CatalogTool tool) {
        return byName.containsKey(tool.name());
    }

    private record Key(ToolFormat dialect) {}
}
