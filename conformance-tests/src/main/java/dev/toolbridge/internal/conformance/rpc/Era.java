package dev.toolbridge.internal.conformance.rpc;

import java.util.Locale;

/** MCP's two ways of holding a conversation, newest first. */
public enum Era {
    STATELESS("2026-07-28"),
    HANDSHAKE("2025-11-25");

    private final String revision;

    Era(String revision) {
        this.revision = revision;
    }

    /** The revision that the runner asks for. */
    public String revision() {
        return revision;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
