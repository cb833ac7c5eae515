package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.LogLevel;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.TreeSize;
import dev.toolbridge.internal.core.memory.Reservation;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** One handshake-era host, from its {@code initialize} until its transport ends the session. */
public final class HostSession {

    private final McpServer server;
    private final Scope scope;
    final ReplyChannel unsolicited;
    private final Caller caller = new Caller();
    private final HostSubscriptions subscriptions;
    private final SessionTasks tasks;

    /** For what the host has sent that lasts as long as the session. */
    private final Reservation kept;
    /** Not keyed by id: over HTTP, requests that share an id still each have their own way back. */
    private final Set<SessionRequest> calls = new HashSet<>();

    final HostQuestions questions = new HostQuestions();
    /** What the host has subscribed to, here or on another replica, whether or not that has worked here. */
    private Set<String> resources = Set.of();

    private @Nullable SessionReplicas replicas;

    private ObjectNode initializeMeta = Json.object();
    private Revision revision = Revision.LAST_WITH_HANDSHAKE;
    private ObjectNode abilities = Json.object();
    private LogLevel logLevel = LogLevel.INFO;

    /** {@code unsolicited} takes the messages that are about no request, and is never ended. */
    public HostSession(McpServer server, RequestOrigin origin, ReplyChannel unsolicited) {
        this.server = server;
        this.scope = origin.scope();
        this.kept = origin.memory().fork();
        caller.actAs(origin.principal());
        this.unsolicited = unsolicited;
        this.tasks = new SessionTasks(server.tasks(), unsolicited);
        this.subscriptions =
                new HostSubscriptions(server.core().federation(), scope, caller, unsolicited::offer, () -> {});
        caller.setBackground(new SessionListener(this, unsolicited, null));
    }

    public Revision revision() {
        return revision;
    }

    public Scope scope() {
        return scope;
    }

    public Principal principal() {
        return caller.principal();
    }

    public boolean isBusy() {
        return !calls.isEmpty();
    }

    Loop loop() {
        return server.core().loop();
    }

    Caller caller() {
        return caller;
    }

    public SessionSettings settings() {
        return new SessionSettings(revision, abilities, logLevel, resources);
    }

    /** Makes this one copy of several. */
    public void share(SessionReplicas others) {
        replicas = others;
        questions.useUniqueIds();
    }

    /** Stands in for {@code initialize} in a session that began on another replica. */
    public void resume(SessionSettings settings) {
        follow(settings);
        describeAndFollowLists();
    }

    /** Takes on what the host has settled with another replica. */
    public void follow(SessionSettings settings) {
        revision = settings.revision();
        abilities = settings.abilities();
        logLevel = settings.logLevel();
        resources.stream().filter(uri -> !settings.resources().contains(uri)).forEach(subscriptions::remove);
        resources = settings.resources();
        resources.forEach(uri -> subscriptions.add(uri, revision));
    }

    /** Adds an entry to the metadata of the answer to {@code initialize}. */
    public void announce(String key, String value) {
        initializeMeta = Json.copy(initializeMeta).put(key, value);
    }

    /** Serves a request of the session's own principal. Its filters can only take away from what the session sees. */
    public void serve(RpcMessage.Request request, RequestOrigin origin, ReplyChannel reply) {
        server.core().loop().assertInLoop();
        caller.actAs(origin.principal());
        SessionRequest call = new SessionRequest(this, request, reply, false, calls);
        call.answerWith(() ->
                SessionTasks.isAskedFor(request, revision) ? startTaskIfKnown(call, origin) : dispatch(call, origin));
    }

    /** Takes the rights of a request that is no JSON-RPC request, such as one that opens a stream. */
    public void actAs(Principal principal) {
        caller.actAs(principal);
    }

    /** A call of an unknown tool needs no task to be refused. */
    private CompletableFuture<ObjectNode> startTaskIfKnown(SessionRequest call, RequestOrigin origin) {
        String name = HostRequest.requireString(call.message.params(), "name");
        return server.core()
                .federation()
                .resolve(scope.within(origin.scope()), List.of(name), origin.memory())
                .thenCompose(catalog -> call.isOpen() && catalog.withAppTools().find(name) != null
                        ? startTask(call.message, origin)
                        : dispatch(call, origin));
    }

    private CompletableFuture<ObjectNode> startTask(RpcMessage.Request request, RequestOrigin origin) {
        return tasks.start(request, origin, (channel, cancellation) -> {
            SessionRequest call = new SessionRequest(this, request, channel, true, calls);
            cancellation.onCancel(cause -> call.cancel(cause.getMessage()));
            call.answerWith(() -> dispatch(call, origin));
        });
    }

    private CompletableFuture<ObjectNode> dispatch(SessionRequest call, RequestOrigin origin) {
        RpcMessage.Request request = call.message;
        ObjectNode params = request.params();
        switch (request.method()) {
            case "initialize" -> {
                return initialize(params).thenCompose(this::saved);
            }
            case "ping" -> {
                return completedFuture(Json.object());
            }
            case "logging/setLevel" -> {
                logLevel = StatelessRequest.requireLevel(params.path("level"));
                return saved(Json.object());
            }
            case "resources/unsubscribe" -> {
                String uri = HostRequest.requireString(params, "uri");
                subscriptions.remove(uri);
                resources =
                        resources.stream().filter(other -> !other.equals(uri)).collect(Collectors.toSet());
                return saved(Json.object());
            }
            case "resources/subscribe" -> {
                String uri = HostRequest.requireString(params, "uri");
                return subscriptions.add(uri, revision).thenCompose(added -> {
                    resources =
                            Stream.concat(resources.stream(), Stream.of(uri)).collect(Collectors.toSet());
                    return saved(Json.object());
                });
            }
            default -> {
                if (revision == Revision.V2025_11_25 && request.method().startsWith("tasks/")) {
                    return tasks.serve(request, origin, call.reply, call.cancellation);
                }
                CallContext context = CallContext.of(
                                caller, call.cancellation, call, Meta.crossing(params), origin.inbound(request))
                        .withMemory(origin.memory());
                return server.methods()
                        .serve(new HostRequest(
                                request.method(), params, revision, scope.within(origin.scope()), context, null));
            }
        }
    }

    /** The host's next request may go to another replica, so the answer to a change waits until that can know of it. */
    private CompletableFuture<ObjectNode> saved(ObjectNode result) {
        return replicas == null ? completedFuture(result) : replicas.save().thenApply(done -> result);
    }

    /** The revision that an {@code initialize} with these params settles on. Throws {@link RpcError} if it names none. */
    public static Revision requestedRevision(ObjectNode params) {
        Revision wanted = Revision.of(HostRequest.requireString(params, "protocolVersion"));
        return wanted == null || wanted.isStateless() ? Revision.LAST_WITH_HANDSHAKE : wanted;
    }

    private CompletableFuture<ObjectNode> initialize(ObjectNode params) {
        revision = requestedRevision(params);
        ObjectNode declared = Questions.abilities(params.path("capabilities"));
        kept.resize(TreeSize.weigh(declared) + scope.filterBytes());
        abilities = declared;
        return describeAndFollowLists().thenApply(description -> {
            ObjectNode result =
                    Json.object().put("protocolVersion", revision.date()).setAll(description);

            return initializeMeta.isEmpty() ? result : result.set(Meta.KEY, initializeMeta);
        });
    }

    private CompletableFuture<ObjectNode> describeAndFollowLists() {
        return server.methods()
                .describe(Scope.of(scope.source(), caller.principal()), revision, server.serverInfo())
                .thenApply(description -> {
                    subscriptions.followLists(Arrays.stream(Federation.Section.values())
                            .filter(section -> description.path("capabilities").has(HostSubscriptions.name(section)))
                            .collect(Collectors.toSet()));
                    return description;
                });
    }

    /** Takes a notification, or the answer to a question. Fails if it is for another replica that cannot be told. */
    public CompletableFuture<Void> receive(RpcMessage message) {
        return receiveHere(message) || replicas == null ? completedFuture(null) : replicas.passOn(message);
    }

    /** The same for this copy alone. Returns false if the message may concern another. */
    public boolean receiveHere(RpcMessage message) {
        if (message instanceof RpcMessage.Notification notification) {
            if (notification.method().equals("notifications/cancelled")) {
                return cancel(notification.params());
            }
            if (notification.method().equals("notifications/roots/list_changed")) {
                caller.changeRoots();
                return false;
            }
        } else if (message instanceof RpcMessage.Result result) {
            return questions.answer(result.id(), question -> question.complete(result.result()));
        } else if (message instanceof RpcMessage.Failure failure && failure.id() != null) {
            return questions.answer(
                    failure.id(),
                    question -> question.completeExceptionally(failure.error().asRefusal()));
        }
        return true;
    }

    private boolean cancel(ObjectNode params) {
        RequestId id = RequestId.from(params.get("requestId"));
        String reason = requireNonNullElse(Json.string(params, "reason"), "Cancelled by the caller");
        List<SessionRequest> named =
                calls.stream().filter(call -> call.hasId(id)).toList();
        named.forEach(call -> call.cancel(reason));
        return !named.isEmpty();
    }

    /** Cancels every call of the session and drops all that was kept for it. */
    public void close() {
        List.copyOf(calls).forEach(call -> call.cancel("The caller went away"));
        subscriptions.close();
        caller.leave();
        kept.close();
    }
}
