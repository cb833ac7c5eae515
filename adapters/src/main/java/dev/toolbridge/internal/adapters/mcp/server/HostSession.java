package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.QuestionSource;
import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.LogLevel;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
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
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One handshake-era host, from its {@code initialize} until its transport ends the session. */
public final class HostSession {

    private final McpServer server;
    private final Scope scope;
    private final ReplyChannel unsolicited;
    private final Caller caller = new Caller();
    private final HostSubscriptions subscriptions;
    private final SessionTasks tasks;

    /** For what the host has sent that lasts as long as the session. */
    private final Reservation kept;
    /** Not keyed by id: over HTTP, requests that share an id still each have their own way back. */
    private final Set<InFlightRequest> calls = new HashSet<>();

    private final HostQuestions questions = new HostQuestions();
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
        this.subscriptions = new HostSubscriptions(server.core().federation(), scope, caller, unsolicited::offer);
        caller.setBackground(new HostListener(unsolicited, null));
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
        InFlightRequest call = new InFlightRequest(request, request.id(), reply);
        run(
                request,
                call,
                () -> SessionTasks.isAskedFor(request, revision)
                        ? startTask(request, origin)
                        : dispatch(request, origin, call));
    }

    /** Takes the rights of a request that is no JSON-RPC request, such as one that opens a stream. */
    public void actAs(Principal principal) {
        caller.actAs(principal);
    }

    private void run(RpcMessage.Request request, InFlightRequest call, Supplier<CompletableFuture<ObjectNode>> work) {
        calls.add(call);
        Futures.attempt(work).whenComplete((result, failure) -> {
            if (calls.remove(call)) {
                call.reply.end(
                        failure == null
                                ? new RpcMessage.Result(request.id(), result)
                                : new RpcMessage.Failure(request.id(), error(failure)));
            }
        });
    }

    private RpcError error(Throwable failure) {
        RpcError error = HostErrors.render(failure, revision);
        return scope.source() == null && RpcError.behind(failure) != null
                ? QuestionSource.inError(error, QuestionSource::show)
                : error;
    }

    private CompletableFuture<ObjectNode> startTask(RpcMessage.Request request, RequestOrigin origin) {
        return tasks.start(request, origin, (channel, cancellation) -> {
            InFlightRequest call = new InFlightRequest(request, null, channel);
            cancellation.onCancel(cause -> call.cancel(cause.getMessage()));
            run(request, call, () -> dispatch(request, origin, call));
        });
    }

    private CompletableFuture<ObjectNode> dispatch(
            RpcMessage.Request request, RequestOrigin origin, InFlightRequest call) {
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
                .describe(Scope.of(scope.source(), caller.principal().grants()), revision, server.serverInfo())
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
        List<InFlightRequest> named =
                calls.stream().filter(call -> id != null && id.equals(call.id)).toList();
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

    /** Speaks to the host through one channel. */
    private class HostListener implements CallListener {
        final ReplyChannel reply;
        private final @Nullable JsonNode progressToken;

        HostListener(ReplyChannel reply, @Nullable JsonNode progressToken) {
            this.reply = reply;
            this.progressToken = progressToken;
        }

        @Override
        public boolean wantsProgress() {
            return progressToken != null;
        }

        @Override
        public void progress(ObjectNode progress) {
            new RequestNotifier(reply, progressToken, logLevel).progress(progress);
        }

        @Override
        public LogLevel logLevel() {
            return logLevel;
        }

        @Override
        public void log(ObjectNode line) {
            new RequestNotifier(reply, progressToken, logLevel).log(line);
        }

        @Override
        public ObjectNode abilities() {
            return abilities;
        }

        @Override
        public CompletableFuture<ObjectNode> ask(Question question) {
            CallException obstacle = Questions.obstacle(question, abilities);
            if (obstacle != null) {
                return failedFuture(obstacle);
            }
            // The request's own stream may have ended with the call.
            return questions.ask(
                    scope.source() == null ? QuestionSource.show(question) : question,
                    revision,
                    reply,
                    notice -> (isOpen() ? reply : unsolicited).offer(notice));
        }

        @Override
        public void pageDone(ObjectNode notice) {
            if (abilities.path("elicitation").has("url")) {
                reply.offer(new RpcMessage.Notification("notifications/elicitation/complete", notice));
            }
        }

        boolean isOpen() {
            return true;
        }
    }

    private final class InFlightRequest extends HostListener {
        /** Null for the call behind a task, whose request has had its answer. */
        final @Nullable RequestId id;

        final Cancellation cancellation = new Cancellation();

        InFlightRequest(RpcMessage.Request request, @Nullable RequestId id, ReplyChannel reply) {
            super(reply, RequestNotifier.progressToken(request.params()));
            this.id = id;
        }

        @Override
        boolean isOpen() {
            return calls.contains(this);
        }

        void cancel(String reason) {
            if (calls.remove(this)) {
                cancellation.cancel(reason);
                reply.end(null);
            }
        }
    }
}
