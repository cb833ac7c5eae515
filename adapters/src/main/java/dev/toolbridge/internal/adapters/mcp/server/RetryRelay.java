package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Secrets;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Takes a stateless host's retry to the replica on which its call is parked, and that replica's messages back. So a host
 * behind a round-robin balancer can give an approval, which must be used once and so cannot travel in its state.
 */
final class RetryRelay {
    private static final Duration HEARTBEAT = Duration.ofSeconds(2);

    /** How long the other replica may be silent before it is taken for dead. */
    private static final Duration SILENCE = HEARTBEAT.multipliedBy(5);

    private static final String HANG_UP = ":hangUp";

    /** Only the request's own metadata is read here. Its caller was checked where it arrived, against the sealed state. */
    private static final RequestOrigin RELAYED = RequestOrigin.of(Scope.ALL, Principal.ANONYMOUS, name -> null);

    private final McpServer server;
    private final Loop loop;
    private final TaskReplicas replicas;
    private boolean listening;

    RetryRelay(McpServer server, Loop loop, TaskReplicas replicas) {
        this.server = server;
        this.loop = loop;
        this.replicas = replicas;
    }

    private static String addressOf(String ticket) {
        return "parked:" + ParkedCalls.issuerOf(ticket);
    }

    /** From now on, serves the retries that others pass on for the tickets of this replica, such as {@code ticket}. */
    void listen(String ticket) {
        if (!listening) {
            listening = true;
            replicas.receive(
                    addressOf(ticket),
                    retry -> new Serving(retry.path("replyTo").asString("")).serve(retry));
        }
    }

    /** Has the replica that issued {@code ticket} answer {@code retry}. */
    void forward(String ticket, Grants grants, StatelessRequest retry, Cancellation hangUp) {
        Forwarded forwarded = new Forwarded(retry);
        hangUp.onCancel(cause -> forwarded.hangUp());
        ObjectNode notice = Json.object()
                .put("replyTo", forwarded.address)
                .put("ticket", ticket)
                .set("grants", grants.toJson())
                .set("request", retry.request().toJson());
        replicas.send(addressOf(ticket), notice).whenComplete((sent, failure) -> {
            if (failure != null) {
                forwarded.end(retry.failure(failure));
            }
        });
    }

    /** A retry on the replica that has its host. */
    private final class Forwarded {
        final String address = "retry:" + Secrets.randomId();
        private final StatelessRequest retry;
        private final Runnable stopReceiving;
        private Loop.Timer silence = Loop.Timer.NONE;
        private boolean ended;

        Forwarded(StatelessRequest retry) {
            this.retry = retry;
            this.stopReceiving = replicas.receive(address, this::receive);
            restartTimer();
        }

        private void restartTimer() {
            silence.cancel();
            silence = loop.schedule(
                    SILENCE,
                    () -> end(retry.failure(new CallException(
                            CallException.Kind.LOST,
                            "The replica that has this call does not respond, so the call may or may not have run"))));
        }

        private void receive(JsonNode notice) {
            restartTimer();
            if (notice.has("offer")) {
                retry.notifier().reply().offer(RpcMessage.fromJson(notice.get("offer")));
            } else if (notice.has("end")) {
                end(RpcMessage.fromJson(notice.get("end")));
            }
        }

        void hangUp() {
            if (!ended) {
                replicas.send(address + HANG_UP, Json.object());
                end(null);
            }
        }

        void end(@Nullable RpcMessage answer) {
            if (!ended) {
                ended = true;
                silence.cancel();
                stopReceiving.run();
                retry.notifier().reply().end(answer);
            }
        }
    }

    /** A retry on the replica that has its call. */
    private final class Serving implements ReplyChannel {
        private final String replyTo;
        private final Cancellation hangUp = new Cancellation();
        private final Runnable stopReceiving;
        private Loop.Timer heartbeat;

        Serving(String replyTo) {
            this.replyTo = replyTo;
            this.stopReceiving = replicas.receive(replyTo + HANG_UP, notice -> hangUp.cancel("The caller went away"));
            this.heartbeat = loop.schedule(HEARTBEAT, this::beat);
        }

        void serve(JsonNode notice) {
            RpcMessage.Request request = (RpcMessage.Request) RpcMessage.fromJson(notice.path("request"));
            try {
                StatelessRequest retry = StatelessRequest.read(request, RELAYED, this, server.serverInfo());
                server.parked()
                        .take(notice.path("ticket").asString(""), Grants.fromJson(notice.path("grants")))
                        .resume(retry, StatelessCall.inputResponses(request.params()), hangUp);
            } catch (RpcError e) {
                end(new RpcMessage.Failure(request.id(), e));
            }
        }

        private void beat() {
            replicas.send(replyTo, Json.object());
            heartbeat = loop.schedule(HEARTBEAT, this::beat);
        }

        @Override
        public boolean send(RpcMessage message) {
            offer(message);
            return true;
        }

        @Override
        public void offer(RpcMessage message) {
            replicas.send(replyTo, Json.object().set("offer", message.toJson()));
        }

        @Override
        public void end(@Nullable RpcMessage answer) {
            heartbeat.cancel();
            stopReceiving.run();
            if (answer != null) {
                replicas.send(replyTo, Json.object().set("end", answer.toJson()));
            }
        }
    }
}
