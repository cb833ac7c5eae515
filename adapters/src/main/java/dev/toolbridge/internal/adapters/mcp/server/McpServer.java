package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Serves the catalog to MCP hosts. A transport makes a {@link HostSession} or a {@link DuplexHost}, or calls {@link #serve}. */
public final class McpServer {
    private final BridgeCore core;
    private final ObjectNode serverInfo;
    private final HostMethods methods;
    private final ParkedCalls parked;
    private final Set<ListenStream> listeners = new HashSet<>();

    public McpServer(BridgeCore core, ObjectNode serverInfo) {
        this.core = core;
        this.serverInfo = serverInfo;
        this.methods = new HostMethods(core);
        this.parked = new ParkedCalls(core.loop());
    }

    /** Whether a request is of the stateless era, by its own metadata. */
    public static boolean isStateless(RpcMessage.Request request) {
        JsonNode version = request.params().path(Meta.KEY).get(Meta.PROTOCOL_VERSION);
        if (version == null) {
            return request.method().equals("server/discover");
        }
        Revision revision = Revision.of(version.asString(""));
        return revision == null || revision.isStateless();
    }

    /** Serves a stateless request. {@code hangUp} is signalled when the host cancels it or goes away. */
    public void serve(RpcMessage.Request request, RequestOrigin origin, Cancellation hangUp, ReplyChannel reply) {
        core.loop().assertInLoop();
        try {
            StatelessRequest current = StatelessRequest.read(request, origin, reply, serverInfo);
            if (request.method().equals("subscriptions/listen")) {
                new ListenStream(core, current, origin, listeners).open(hangUp);
            } else {
                StatelessCall.begin(methods, parked, current, origin, hangUp);
            }
        } catch (RpcError e) {
            reply.end(new RpcMessage.Failure(request.id(), e));
        }
    }

    /** Sets the key of {@code requestState}s, so that replicas with the same key can continue each other's calls. */
    public void sealStatesWith(byte[] key) {
        parked.states().useKey(key);
    }

    /** Ends what would otherwise wait for a host for ever, ahead of a shutdown. */
    public void stopWaiting() {
        List.copyOf(listeners).forEach(ListenStream::finish);
        parked.cancelAll();
    }

    BridgeCore core() {
        return core;
    }

    HostMethods methods() {
        return methods;
    }

    ObjectNode serverInfo() {
        return serverInfo;
    }
}
