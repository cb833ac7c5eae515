package dev.toolbridge.internal.netty.inbound.mcp;

import dev.toolbridge.internal.adapters.mcp.server.DuplexHost;
import dev.toolbridge.internal.adapters.mcp.server.HostSession;
import dev.toolbridge.internal.adapters.mcp.server.McpServer;
import dev.toolbridge.internal.adapters.mcp.server.MessageStream;
import dev.toolbridge.internal.adapters.mcp.server.RequestOrigin;
import dev.toolbridge.internal.netty.inbound.Sessions;

/** A host on HTTP+SSE or a WebSocket. It is busy for as long as it lasts, since it ends with its connection. */
record DuplexSession(DuplexHost host, MessageStream stream) implements Sessions.Session {
    /** Opens a session under {@code id} that closes if its stream is dropped. */
    static DuplexSession open(
            String id, Sessions<DuplexSession> sessions, McpServer server, RequestOrigin origin, MessageStream stream) {
        DuplexSession session = new DuplexSession(new DuplexHost(server, origin, stream), stream);
        sessions.add(id, origin.principal(), session);
        stream.onDiscarded(() -> sessions.close(id));
        return session;
    }

    HostSession hostSession() {
        return host.session();
    }

    @Override
    public boolean isBusy() {
        return true;
    }

    @Override
    public void close() {
        host.close();
    }
}
