package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Finds out which era a server belongs to, and opens the connection accordingly.
 *
 * <p>It probes with {@code server/discover}. A stateless server answers that, and most older ones refuse it at once, so
 * neither is slowed. Silence may mean a slow start or a server that ignores the probe, so after a moment
 * {@code initialize} is sent as well, and decides: it only succeeds with a server that will then honour it.
 */
final class Handshake {
    private static final Duration PROBE_TIMEOUT = Duration.ofSeconds(2);

    private final CompletableFuture<McpConnection> outcome = new CompletableFuture<>();
    private final Loop loop;
    private final McpConnection connection;
    private final UpstreamSettings settings;
    private final ObjectNode capabilities;
    private final CompletableFuture<ObjectNode> discovered = new CompletableFuture<>();
    private boolean probing;
    private boolean initializing;

    private Handshake(Loop loop, McpConnection connection, UpstreamSettings settings, ObjectNode capabilities) {
        this.loop = loop;
        this.connection = connection;
        this.settings = settings;
        this.capabilities = capabilities;
    }

    /**
     * @param capabilities what to declare to a handshake-era server
     * @param probe false for a server that may not survive the probe
     */
    static CompletableFuture<McpConnection> run(
            Loop loop, McpConnection connection, UpstreamSettings settings, ObjectNode capabilities, boolean probe) {
        Handshake handshake = new Handshake(loop, connection, settings, capabilities);
        Revision pinned = settings.pinned();
        if (pinned == null ? probe : pinned.isStateless()) {
            handshake.discover(true);
            if (pinned == null) {
                Loop.Timer timer = loop.schedule(PROBE_TIMEOUT, handshake::initialize);
                handshake.outcome.whenComplete((done, failure) -> timer.cancel());
            }
        } else {
            handshake.initialize();
        }
        return handshake.outcome;
    }

    private void discover(boolean mayRetry) {
        probing = true;
        connection.useRevision(Revision.LATEST);
        connection.request("server/discover", Json.object(), new Cancellation()).whenComplete((result, failure) -> {
            probing = false;
            RpcError error = failure == null ? null : RpcError.behind(failure);
            boolean versionRefused = error != null && error.code() == RpcError.UNSUPPORTED_VERSION;
            if (failure == null && includesLatest(result.path("supportedVersions"))) {
                discovered.complete(result);
                if (!initializing) {
                    succeed(Revision.LATEST, result);
                }
            } else if (initializing) {
                return;
            } else if (versionRefused
                    && mayRetry
                    && includesLatest(requireNonNull(error).data().path("supported"))) {
                discover(false);
            } else if (failure != null && !connection.isUsable()) {
                outcome.completeExceptionally(failure);
            } else if (settings.pinned() != null) {
                fail("it does not speak " + Revision.LATEST.date() + ", which \"protocolVersion\" asks for");
            } else {
                initialize();
            }
        });
    }

    private static boolean includesLatest(JsonNode versions) {
        return versions.valueStream().anyMatch(version -> Revision.LATEST.date().equals(version.asString("")));
    }

    private void initialize() {
        if (initializing || outcome.isDone()) {
            return;
        }
        initializing = true;
        Revision wanted = requireNonNullElse(settings.pinned(), Revision.LAST_WITH_HANDSHAKE);
        connection.useRevision(wanted);
        ObjectNode params = Json.object()
                .put("protocolVersion", wanted.date())
                .set("capabilities", capabilities)
                .set("clientInfo", settings.clientInfo());
        connection.request("initialize", params, new Cancellation()).whenComplete((result, failure) -> {
            Revision agreed = failure == null ? Revision.of(Json.string(result, "protocolVersion")) : null;
            if (agreed != null && !agreed.isStateless()) {
                initialized(agreed, result);
                return;
            }
            Throwable cause = failure != null
                    ? failure
                    : unavailable("it answered initialize with the unknown revision "
                            + Excerpt.of(Json.text(result.path("protocolVersion"))));
            if ((probing || discovered.isDone()) && connection.isUsable()) {
                // A stateless server that started slowly has both requests, and may answer them in either order.
                discovered.thenAccept(description -> succeed(Revision.LATEST, description));
                loop.schedule(PROBE_TIMEOUT, () -> outcome.completeExceptionally(cause));
            } else {
                outcome.completeExceptionally(cause);
            }
        });
    }

    private void initialized(Revision agreed, ObjectNode result) {
        connection.useRevision(agreed);
        connection
                .sendMessage(new RpcMessage.Notification("notifications/initialized", Json.object()))
                .whenComplete((sent, failure) -> succeed(agreed, result));
    }

    private void succeed(Revision revision, ObjectNode serverDescription) {
        if (outcome.isDone()) {
            return;
        }
        if (!connection.isUsable()) {
            fail("it went away during the handshake");
            return;
        }
        connection.useRevision(revision);
        connection.establish(serverDescription);
        outcome.complete(connection);
    }

    private void fail(String reason) {
        outcome.completeExceptionally(unavailable(reason));
    }

    private static CallException unavailable(String reason) {
        return new CallException(CallException.Kind.UNAVAILABLE, reason);
    }
}
