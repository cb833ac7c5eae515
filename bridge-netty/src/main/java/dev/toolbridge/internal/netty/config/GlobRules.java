package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.text.Glob;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** Settings under globs. Of the globs that match a name, the most specific one that has a setting decides it. */
public final class GlobRules<T> {
    private record Rule<T>(Glob glob, UnaryOperator<T> apply, boolean renames) {
        long specificity() {
            return glob.pattern().chars().filter(c -> c != '*' && c != '?').count() * 2
                    + (glob.pattern().contains("*") ? 0 : 1);
        }
    }

    private final List<Rule<T>> leastSpecificFirst = new ArrayList<>();
    private final T defaults;
    private final Function<T, Optional<String>> newName;

    /** {@code override} reads one glob's settings over those that it inherits. */
    GlobRules(Setting section, T defaults, BiFunction<Setting, T, T> override) {
        this(section, defaults, override, settings -> Optional.empty());
    }

    /** Where settings give something a {@code newName}, the globs that match that apply too. */
    GlobRules(Setting section, T defaults, BiFunction<Setting, T, T> override, Function<T, Optional<String>> newName) {
        this.newName = newName;
        this.defaults = defaults;
        section.entries().forEach((glob, rule) -> {
            // Applied once now, so that a bad value fails the start rather than the first name that it matches.
            T alone = override.apply(rule, defaults);
            leastSpecificFirst.add(new Rule<>(
                    new Glob(glob),
                    inherited -> override.apply(rule, inherited),
                    newName.apply(alone).isPresent()));
        });
        leastSpecificFirst.sort(Comparator.comparingLong(Rule::specificity));
    }

    public List<Glob> globs() {
        return leastSpecificFirst.stream().map(Rule::glob).toList();
    }

    /** Each glob's own settings, over the defaults. */
    public List<T> each() {
        return leastSpecificFirst.stream()
                .map(rule -> rule.apply().apply(defaults))
                .toList();
    }

    public boolean matches(String name) {
        return leastSpecificFirst.stream().anyMatch(rule -> rule.glob().matches(name));
    }

    public T forName(String name) {
        T settings = matching(rule -> rule.glob().matches(name));
        return newName.apply(settings)
                .map(renamed -> matching(rule -> rule.glob().matches(name)
                        || (!rule.renames() && rule.glob().matches(renamed))))
                .orElse(settings);
    }

    private T matching(Predicate<Rule<T>> applies) {
        T settings = defaults;
        for (Rule<T> rule : leastSpecificFirst) {
            if (applies.test(rule)) {
                settings = rule.apply().apply(settings);
            }
        }
        return settings;
    }
}
