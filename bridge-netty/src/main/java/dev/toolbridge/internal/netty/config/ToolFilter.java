package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.text.Glob;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Which of a server's tools are offered, by globs over its own names for them.
 *
 * @param included null for all
 * @param disabled the last that matches decides, and one that starts with {@code !} makes an exception
 */
public record ToolFilter(@Nullable List<Glob> included, List<String> disabled) {
    public static final ToolFilter ALL = new ToolFilter(null, List.of());

    static ToolFilter read(Setting server) {
        Setting included = server.get("includeTools");
        return new ToolFilter(
                included.isPresent() ? included.globs() : null,
                server.get("disabledTools").texts());
    }

    public boolean admits(String name) {
        boolean enabled = true;
        for (String rule : disabled) {
            boolean exception = rule.startsWith("!");
            if (new Glob(rule.substring(exception ? 1 : 0)).matches(name)) {
                enabled = exception;
            }
        }
        return enabled && (included == null || included.stream().anyMatch(glob -> glob.matches(name)));
    }
}
