package dev.toolbridge.internal.netty.config;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.core.text.UnmatchedGlobs;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which of a server's tools are offered, by globs over its own names for them.
 *
 * @param included null for all
 * @param hostRules as {@code disabled}, and before them. They come from a host, which may mean other tools by them too
 * @param disabled the last that matches decides, and one that starts with {@code !} makes an exception
 */
public record ToolFilter(@Nullable List<Glob> included, List<String> hostRules, List<String> disabled) {
    public static final ToolFilter ALL = new ToolFilter(null, List.of(), List.of());

    /** Where the readers of hosts' files put {@link #hostRules} in an entry. */
    static final String HOST_RULES = "(host rules)";

    static ToolFilter read(Setting server) {
        Setting included = server.get("includeTools");
        return new ToolFilter(
                included.isPresent() ? included.globs() : null,
                server.get(HOST_RULES).texts(),
                server.get("disabledTools").texts());
    }

    public boolean admits(String name) {
        boolean enabled = true;
        for (List<String> rules : List.of(hostRules, disabled)) {
            for (String rule : rules) {
                if (globOf(rule).matches(name)) {
                    enabled = rule.startsWith("!");
                }
            }
        }
        return enabled && (included == null || included.stream().anyMatch(glob -> glob.matches(name)));
    }

    /** A warning for each of the entry's own globs that matches none of the server's {@code names}. */
    public List<String> unmatched(List<String> names) {
        return Stream.concat(
                        UnmatchedGlobs.ofTools("includeTools", requireNonNullElse(included, List.of()), names).stream(),
                        UnmatchedGlobs.ofTools(
                                "disabledTools",
                                disabled.stream().map(ToolFilter::globOf).toList(),
                                names)
                                .stream())
                .toList();
    }

    private static Glob globOf(String rule) {
        return new Glob(rule.substring(rule.startsWith("!") ? 1 : 0));
    }
}
