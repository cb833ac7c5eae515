package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.source.SourceLog;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/**
 * A source, with the name and the prefix under which the catalog has it.
 *
 * @param name the source's name in the config, in logs and in routes
 * @param prefix what goes before its tools' names; may be empty
 * @param forwardHeaders for a tool's own name, the caller's headers that go on with its calls, and the source's names for them
 */
public record Mount(
        String name,
        String prefix,
        Source source,
        Set<Trait> traits,
        Function<String, Map<String, String>> forwardHeaders,
        SourceLog log) {
    private static final String SEPARATOR = "__";

    public enum Trait {
        /** It keeps state for each caller, so one caller's result is of no use to another. */
        ISOLATED,
        /** Each tool has an endpoint of its own, which fails apart from the others. */
        SEPARATE_ENDPOINTS,
        /** Its tools only lead to other tools, whose calls are the ones that count. */
        RELAY
    }

    public Mount(String name, String prefix, Source source, Trait... traits) {
        this(name, prefix, source, Set.of(traits), tool -> Map.of(), new SourceLog(List.of()));
    }

    public Mount forwarding(Function<String, Map<String, String>> headers) {
        return new Mount(name, prefix, source, traits, headers, log);
    }

    Mount unprefixed() {
        return new Mount(name, "", source, traits, forwardHeaders, log);
    }

    public boolean is(Trait trait) {
        return traits.contains(trait);
    }

    /** The public name of something that the source calls {@code ownName}. */
    public String publicName(String ownName) {
        return prefix.isEmpty() ? ownName : prefix + SEPARATOR + ownName;
    }

    /** The public name, with the source's name before it where an earlier source has taken that. */
    String freeName(String ownName, Set<String> taken) {
        return untaken(publicName(ownName), taken);
    }

    String untaken(String wanted, Set<String> taken) {
        String free = wanted;
        while (taken.contains(free)) {
            free = name + SEPARATOR + free;
        }
        return free;
    }
}
