package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.store.Store;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Serves the catalog to MCP hosts. A transport makes a {@link HostSession} or a {@link DuplexHost}, or calls {@link #serve}. */
public final class McpServer {
    private final BridgeCore core;
    private final ObjectNode serverInfo;
    private final HostMethods methods;
    private final ParkedCalls parked;
    private final @Nullable RetryRelay relay;
    private final HostTasks tasks;
    private final ListenStreams listeners;

    /**
     * @param store keeps the state of tasks
     * @param replicas null where there are no others
     */
    public McpServer(
            BridgeCore core,
            ObjectNode serverInfo,
            int maxListenStreams,
            Store store,
            @Nullable TaskReplicas replicas) {
        this.tasks = new HostTasks(core.loop(), store, replicas);
        this.listeners = new ListenStreams(maxListenStreams);
        this.core = core;
        this.serverInfo = serverInfo;
        this.methods = new HostMethods(core);
        this.parked = new ParkedCalls(core.loop());
        this.relay = replicas == null ? null : new RetryRelay(this, core.loop(), replicas);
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
            } else if (StatelessTasks.serves(request.method())) {
                StatelessTasks.serve(tasks, current, origin);
            } else {
                StatelessCall.begin(this, current, origin, hangUp);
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
        listeners.finishIf(anyone -> true);
        parked.cancelIf(anyone -> true, "The bridge is shutting down");
    }

    /** Ends the streams, parked calls and tasks of principals whose keys were withdrawn. */
    public void closeRevoked(Predicate<Principal> revoked) {
        listeners.finishIf(revoked);
        parked.cancelIf(revoked, "The caller's key was withdrawn");
        tasks.cancelIf(revoked, "The caller's key was withdrawn");
    }

    ParkedCalls parked() {
        return parked;
    }

    /** Null where there are no other replicas. */
    @Nullable
    RetryRelay relay() {
        return relay;
    }

    HostTasks tasks() {
        return tasks;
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
