package dev.toolbridge.internal.adapters.mcp.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.adapters.mcp.Extensions;
import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.QuestionSource;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RequestIdScanner;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.LogLevel;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** JSON-RPC with one server over one transport, for as long as that transport lasts. */
final class McpConnection implements McpTransport.TransportListener {
    private static final Logger log = LoggerFactory.getLogger(McpConnection.class);

    /** The bridge reads the lists for every host, so it asks for what the most able one could use. */
    private static final CallListener OWN_REQUESTS = new CallListener() {
        @Override
        public ObjectNode abilities() {
            return Extensions.withApps(Json.object());
        }
    };

    /** Whoever the connection works for. */
    interface Owner {
        /** Takes a notification that is about no single call. */
        void notified(RpcMessage.Notification notification);

        /** The one caller that uses this connection, or null if callers share it. */
        @Nullable
        CallListener soleUser();

        /** New requests need another connection. Called once. */
        void lost(McpConnection connection, String reason);
    }

    private final UpstreamSettings settings;
    private final Owner owner;
    private final PendingRequests pending;
    private final ServerQuestions questions;
    private final ServerNotifications notifications;
    private final McpTransport transport;
    private final CompletableFuture<Void> closed = new CompletableFuture<>();
    private Revision revision = Revision.LATEST;
    private ObjectNode serverDescription = Json.object();
    private @Nullable LogLevel serverLogLevel;
    private @Nullable String lostBecause;
    private boolean answeredACaller;
    private boolean closing;
    private boolean transportConfirmed;

    McpConnection(Loop loop, UpstreamSettings settings, McpTransport.Dialer dialer, Owner owner) {
        this.pending = new PendingRequests(loop);
        this.settings = settings;
        this.owner = owner;
        this.questions = new ServerQuestions(settings.name(), this::sendMessage, pending, owner);
        this.notifications = new ServerNotifications(pending, questions, owner);
        this.transport = dialer.dial(this);
    }

    /** Sets the revision that the following messages use. */
    void useRevision(Revision newRevision) {
        revision = newRevision;
    }

    /** Takes the server's answer to {@code initialize} or {@code server/discover}. */
    void establish(ObjectNode description) {
        serverDescription = description;
        transport.established();
    }

    Revision revision() {
        return revision;
    }

    ObjectNode serverDescription() {
        return serverDescription;
    }

    JsonNode capability(String name) {
        return serverDescription.path("capabilities").path(name);
    }

    boolean isStreamableHttp() {
        return transport.isStreamableHttp();
    }

    boolean isUsable() {
        return lostBecause == null;
    }

    boolean hasAnsweredACaller() {
        return answeredACaller;
    }

    /** Sends a request of the bridge's own. */
    CompletableFuture<ObjectNode> request(String method, ObjectNode params, Cancellation cancellation) {
        return send(
                pending.add(CallContext.of(new Caller(), cancellation).with(cancellation, OWN_REQUESTS), false),
                method,
                params,
                Map.of());
    }

    /** Sends a caller's request. {@code params} must be a fresh object, since its metadata is set here. */
    PendingRequests.PendingRequest call(
            String method, ObjectNode params, Map<String, String> headers, CallContext context) {
        lowerLogLevel(context.listener().logLevel());
        Map<String, String> all = headers;
        if (!context.outboundHeaders().isEmpty()) {
            all = new HashMap<>(context.outboundHeaders());
            all.putAll(headers);
        }
        PendingRequests.PendingRequest entry = pending.add(context, true);
        send(entry, method, params, all);
        return entry;
    }

    /** Takes the progress of a request that has been answered for that of {@code successor}, until that is answered too. */
    void passProgress(PendingRequests.PendingRequest answered, PendingRequests.PendingRequest successor) {
        pending.transferProgressToken(answered, successor);
    }

    /** Opens a stream of notifications; the future completes when it ends. */
    CompletableFuture<ObjectNode> listen(ObjectNode filter, Cancellation until, Runnable acknowledged) {
        PendingRequests.PendingRequest entry = pending.add(CallContext.of(new Caller(), until), false);
        notifications.onAcknowledgement(entry, acknowledged);
        return send(entry, "subscriptions/listen", Json.object().set("notifications", filter), Map.of());
    }

    CompletableFuture<?> sendMessage(RpcMessage message) {
        return transport.send(
                message, transport.isStreamableHttp() ? RequestMetadata.versionHeader(revision) : Map.of());
    }

    private CompletableFuture<ObjectNode> send(
            PendingRequests.PendingRequest entry, String method, ObjectNode params, Map<String, String> extraHeaders) {
        CallException cancelled = entry.context().cancellation().cause();
        if (cancelled != null || lostBecause != null) {
            fail(entry.id(), cancelled != null ? cancelled : failure(CallException.Kind.UNAVAILABLE, lostBecause));
            return entry.answer();
        }
        RequestId id = RequestId.of(entry.id());
        ObjectNode meta = RequestMetadata.meta(id, entry.context(), revision, settings.clientInfo());
        if (!meta.isEmpty()) {
            params.set(Meta.KEY, meta);
        }
        transport
                .send(
                        new RpcMessage.Request(id, method, params),
                        transport.isStreamableHttp()
                                ? RequestMetadata.headers(method, params, revision, extraHeaders)
                                : extraHeaders)
                .whenComplete((sent, problem) -> {
                    if (problem != null) {
                        CallException cause = CallException.from(problem);
                        fail(entry.id(), failure(cause.kind(), cause.getMessage()));
                    }
                });
        entry.context().cancellation().onCancel(cause -> abandon(entry, method, cause));
        return entry.answer();
    }

    /** A handshake-era server has one level for the connection: the lowest that any caller has wanted. */
    private void lowerLogLevel(@Nullable LogLevel wanted) {
        if (wanted == null || (serverLogLevel != null && wanted.isAtLeast(serverLogLevel))) {
            return;
        }
        serverLogLevel = wanted;
        if (!revision.isStateless() && capability("logging").isObject()) {
            request("logging/setLevel", Json.object().put("level", wanted.label()), new Cancellation());
        }
    }

    private void abandon(PendingRequests.PendingRequest entry, String method, CallException cause) {
        if (!pending.abandon(entry)) {
            return;
        }
        RequestId id = RequestId.of(entry.id());
        boolean closingCancels = revision.isStateless() && transport.isStreamableHttp();
        if (!closingCancels && !method.equals("initialize")) {
            ObjectNode params = Json.object().set("requestId", id.json()).put("reason", cause.getMessage());
            sendMessage(new RpcMessage.Notification("notifications/cancelled", params));
        }
        transport.abandon(id);
        entry.answer().completeExceptionally(cause);
        closeIfRetired();
    }

    private void fail(long id, CallException cause) {
        PendingRequests.PendingRequest entry = pending.remove(id);
        if (entry != null) {
            entry.answer().completeExceptionally(cause);
            closeIfRetired();
        }
    }

    private CallException failure(CallException.Kind kind, @Nullable String reason) {
        return new CallException(kind, "Server " + settings.name() + ": " + reason);
    }

    @Override
    public void received(JsonNode json, @Nullable RequestId related) {
        if (json.isArray()) {
            json.forEach(element -> receiveOne(element, related));
        } else {
            receiveOne(json, related);
        }
    }

    @Override
    public void unreadable(String problem, byte[] sample) {
        RequestId id = RequestIdScanner.answeredId(sample);
        if (id == null) {
            log.info("{}: {}", settings.name(), Excerpt.of(new String(sample, UTF_8)));
        } else {
            fail(id.minted(), failure(CallException.Kind.LOST, "its answer cannot be read: " + problem));
        }
    }

    @Override
    public void transportConfirmed() {
        transportConfirmed = true;
    }

    boolean isTransportConfirmed() {
        return transportConfirmed;
    }

    @Override
    public void missedNotifications() {
        owner.notified(new RpcMessage.Notification("notifications/tools/list_changed", Json.object()));
    }

    private void receiveOne(JsonNode json, @Nullable RequestId related) {
        RpcMessage message;
        try {
            message = RpcMessage.fromJson(json);
        } catch (RpcError e) {
            log.info("{} sent JSON that is not JSON-RPC: {}", settings.name(), Excerpt.of(Json.text(json)));
            RequestId id = RequestId.from(json.get("id"));
            if (id != null && json.has("jsonrpc") && !json.has("method")) {
                fail(id.minted(), failure(CallException.Kind.LOST, e.getMessage()));
            }
            return;
        }
        if (message instanceof RpcMessage.Result result) {
            PendingRequests.PendingRequest entry = pending.remove(result.id().minted());
            if (entry != null) {
                answeredACaller |= entry.onBehalf();
                entry.answer().complete(entry.onBehalf() ? Meta.stripped(result.result()) : result.result());
                closeIfRetired();
            }
        } else if (message instanceof RpcMessage.Failure failure) {
            RequestId id = failure.id() != null ? failure.id() : related;
            if (id == null) {
                log.warn(
                        "{} reported an error: {}",
                        settings.name(),
                        Excerpt.of(failure.error().getMessage()));
            } else {
                questions.noteUrlElicitations(failure.error(), pending.get(id));
                fail(
                        id.minted(),
                        QuestionSource.inError(failure.error(), questions::labelled)
                                .asRefusal());
            }
        } else if (message instanceof RpcMessage.Request request) {
            questions.answer(request, pending.concernedBy(related), revision);
        } else if (message instanceof RpcMessage.Notification notification) {
            notified(notification, related);
        }
    }

    private void notified(RpcMessage.Notification notification, @Nullable RequestId related) {
        // A stateless server has no requests of its own, so one that it cancels is ours.
        RequestId ended = revision.isStateless() && notification.method().equals("notifications/cancelled")
                ? RequestId.from(notification.params().get("requestId"))
                : null;
        if (ended == null) {
            notifications.deliver(notification, related);
        } else {
            fail(ended.minted(), failure(CallException.Kind.LOST, "it ended the request"));
        }
    }

    @Override
    public void stale(String reason) {
        markLost(reason);
        closeIfRetired();
    }

    @Override
    public void closed(String reason) {
        close(reason);
    }

    private void markLost(String reason) {
        if (lostBecause == null) {
            lostBecause = reason;
            owner.lost(this, reason);
        }
    }

    private void closeIfRetired() {
        if (lostBecause != null && !pending.servesCallers()) {
            close(lostBecause);
        }
    }

    /** Fails what is in flight at once; {@link #whenClosed} tells when the transport is gone too. */
    void close(String reason) {
        if (closing) {
            return;
        }
        closing = true;
        markLost(reason);
        questions.withdrawAll();
        CallException cause = failure(CallException.Kind.LOST, reason);
        pending.removeAll().forEach(entry -> entry.answer().completeExceptionally(cause));
        Futures.forward(transport.close(), closed);
    }

    CompletableFuture<Void> whenClosed() {
        return closed;
    }
}
