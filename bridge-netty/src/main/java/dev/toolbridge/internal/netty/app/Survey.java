package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.catalog.SourceStatus;
import java.util.List;

/** What a bridge has once every source has connected or failed. */
public record Survey(Catalog catalog, List<SourceStatus> sources) {
    public static Survey of(Bridge bridge) {
        return bridge.run(core -> core.federation()
                .settled()
                .thenCompose(settled -> core.federation().list(Scope.ALL))
                .thenApply(catalog -> new Survey(catalog, core.federation().statuses())));
    }

    public long failures() {
        return sources.stream()
                .filter(source -> source.state() == SourceStatus.State.FAILED)
                .count();
    }
}
