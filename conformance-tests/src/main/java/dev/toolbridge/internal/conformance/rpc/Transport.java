package dev.toolbridge.internal.conformance.rpc;

/** The ways to reach an MCP server. */
public enum Transport {
    STDIO("stdio"),
    STREAMABLE_HTTP("Streamable HTTP"),
    SSE("HTTP+SSE"),
    WEBSOCKET("WebSocket");

    private final String title;

    Transport(String title) {
        this.title = title;
    }

    @Override
    public String toString() {
        return title;
    }
}
