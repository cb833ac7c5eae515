package dev.toolbridge.internal.netty.config;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The settings file of a host that has more to it than a list of servers. Its other keys are no typos for ours. */
interface HostFormat {

    /** Null for a file that is ours, or only a list of servers. */
    static @Nullable HostFormat of(Setting root) {
        return Stream.of(new CodexFormat(), new OpencodeFormat(), new ZedFormat(), new GeminiCliFormat())
                .filter(format -> format.recognizes(root))
                .findFirst()
                .orElse(null);
    }

    boolean recognizes(Setting root);

    /** Whether the file switches a server off from outside its entry. */
    default boolean excludes(Setting root, String server) {
        return false;
    }

    /**
     * Takes out the host's own sections that are named as ours are. Puts its servers under {@code mcpServers}, in any
     * spelling that {@link HostServers} knows, with whatever the rest of the file says about them.
     */
    Setting rewrite(Setting root);
}
