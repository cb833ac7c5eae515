package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.netty.app.Bridge;
import java.util.List;

/** What a bridge has once every source has connected or failed. */
record Survey(Catalog catalog, List<SourceStatus> sources) {
    static Survey of(Bridge bridge) {
        return bridge.run(core -> core.federation()
                .settled()
                .thenCompose(settled -> core.federation().list(Scope.ALL))
                .thenApply(catalog -> new Survey(catalog, core.federation().statuses())));
    }

    long failures() {
        return sources.stream()
                .filter(source -> source.state() == SourceStatus.State.FAILED)
                .count();
    }
}
