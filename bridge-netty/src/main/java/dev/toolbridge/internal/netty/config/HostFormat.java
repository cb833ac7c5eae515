package dev.toolbridge.internal.netty.config;

import java.util.List;

/** The settings file of a host that has more to it than a list of servers. Its other keys are no typos for ours. */
interface HostFormat {
    List<HostFormat> ALL = List.of(new CodexFormat(), new OpencodeFormat(), new ZedFormat(), new GeminiCliFormat());

    boolean recognizes(Setting root);

    /**
     * Takes out the host's own sections that are named as ours are. Puts its servers under {@code mcpServers}, in any
     * spelling that {@link HostServers} knows, with whatever the rest of the file says about them.
     */
    Setting rewrite(Setting root);
}
