package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.RevisedSource;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.netty.config.ToolFilter;

/** A source less some of its tools. What is not in the catalog cannot be called, by any name or route. */
final class WithoutTools extends RevisedSource {
    private final ToolFilter filter;

    WithoutTools(Source source, ToolFilter filter) {
        super(source);
        this.filter = filter;
    }

    @Override
    protected Offering revise(Offering offered) {
        return offered.withTools(offered.tools().stream()
                .filter(tool -> filter.admits(tool.name()))
                .toList());
    }
}
