package dev.toolbridge.internal.netty.config;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.text.Glob;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;

/** Settings under globs. Of the globs that match a name, the most specific one that has a setting decides it. */
public final class GlobRules<T> {
    private record Rule<T>(Glob glob, UnaryOperator<T> apply) {
        long specificity() {
            return glob.pattern().chars().filter(c -> c != '*' && c != '?').count() * 2
                    + (glob.pattern().contains("*") ? 0 : 1);
        }
    }

    private final List<Rule<T>> leastSpecificFirst = new ArrayList<>();
    private final T defaults;

    /** {@code override} reads one glob's settings over those that it inherits. */
    GlobRules(Setting section, T defaults, BiFunction<Setting, T, T> override) {
        this.defaults = defaults;
        section.entries().forEach((glob, rule) -> {
            // Applied once now, so that a bad value fails the start rather than the first name that it matches.
            requireNonNull(override.apply(rule, defaults));
            leastSpecificFirst.add(new Rule<>(new Glob(glob), inherited -> override.apply(rule, inherited)));
        });
        leastSpecificFirst.sort(Comparator.comparingLong(Rule::specificity));
    }

    public boolean matches(String name) {
        return leastSpecificFirst.stream().anyMatch(rule -> rule.glob().matches(name));
    }

    public T forName(String name) {
        T settings = defaults;
        for (Rule<T> rule : leastSpecificFirst) {
            if (rule.glob().matches(name)) {
                settings = rule.apply().apply(settings);
            }
        }
        return settings;
    }
}
