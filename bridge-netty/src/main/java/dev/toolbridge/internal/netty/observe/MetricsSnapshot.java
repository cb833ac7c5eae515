package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.core.observe.ModelSeries;
import dev.toolbridge.internal.core.observe.ToolSeries;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The figures that one viewer may see, copied on the loop so that they can be written out off it.
 *
 * @param whole whether the viewer may see the figures of the process as a whole
 * @param auditLinesLost null if there is no audit log, or the viewer may not know
 */
record MetricsSnapshot(
        List<ToolSeries> tools,
        List<ModelSeries> models,
        List<SourceStatus> sources,
        List<Gauge> gauges,
        @Nullable Long auditLinesLost,
        boolean whole) {}
