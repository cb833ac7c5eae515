package dev.toolbridge.internal.core.access;

import dev.toolbridge.internal.core.text.Glob;
import java.util.List;
import java.util.stream.Stream;

/**
 * What a principal may reach.
 *
 * @param tools matched against a tool's name in the whole catalog, whichever route or name it is called by
 * @param sources the sources whose resources and prompts are open, beside those whose every tool is
 */
public record Grants(List<Glob> tools, List<Glob> sources) {
    private static final Glob ANY = new Glob("*");
    public static final Grants ALL = new Grants(List.of(ANY), List.of());
    public static final Grants NONE = new Grants(List.of(), List.of());

    public boolean isUnrestricted() {
        return tools.contains(ANY);
    }

    public Grants plus(Grants more) {
        return new Grants(
                Stream.concat(tools.stream(), more.tools.stream()).distinct().toList(),
                Stream.concat(sources.stream(), more.sources.stream())
                        .distinct()
                        .toList());
    }

    /** {@code everyTool} is the glob that names all the source's tools. */
    public boolean opensLibraryOf(String source, Glob everyTool) {
        return isUnrestricted() || tools.contains(everyTool) || sources.stream().anyMatch(glob -> glob.matches(source));
    }
}
