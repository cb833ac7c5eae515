package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.RevisedSource;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.netty.config.ToolFilter;
import java.util.List;
import java.util.stream.Stream;

/** A source less some of its tools. What is not in the catalog cannot be called, by any name or route. */
final class WithoutTools extends RevisedSource {
    private final ToolFilter filter;
    private List<String> unmatched = List.of();

    WithoutTools(Source source, ToolFilter filter) {
        super(source);
        this.filter = filter;
    }

    @Override
    protected Offering revise(Offering offered) {
        unmatched = filter.unmatched(offered.tools().stream().map(Tool::name).toList());
        return offered.withTools(offered.tools().stream()
                .filter(tool -> filter.admits(tool.name()))
                .toList());
    }

    @Override
    public List<String> warnings() {
        return Stream.concat(unmatched.stream(), super.warnings().stream()).toList();
    }
}
