package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.RevisedSource;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.text.Glob;
import java.util.List;

/** A source less some of its tools. What is not in the catalog cannot be called, by any name or route. */
final class WithoutTools extends RevisedSource {
    private final List<Glob> disabled;

    WithoutTools(Source source, List<Glob> disabled) {
        super(source);
        this.disabled = disabled;
    }

    @Override
    protected Offering revise(Offering offered) {
        return offered.withTools(offered.tools().stream()
                .filter(tool -> disabled.stream().noneMatch(glob -> glob.matches(tool.name())))
                .toList());
    }
}
