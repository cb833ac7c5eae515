package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Extensions;
import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.QuestionSource;
import dev.toolbridge.internal.adapters.mcp.Questions;
import dev.toolbridge.internal.adapters.mcp.Resumption;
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
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A call of a stateless host, which may span several requests.
 *
 * <p>Such a host cannot be asked anything during a request. If the source is stateless too, the call simply ends and
 * the source's state travels inside ours. Otherwise the call stays in flight, parked, while its questions go out as an
 * {@code input_required} result, and the host's retry picks it up again.
 *
 * <p>If the host takes tasks, a tool call becomes one as soon as it is slow or its source has made a task of it. From
 * then on its questions and its result go to the task.
 */
final class StatelessCall implements CallListener, HostTasks.Work {
    private static final Duration TASK_AFTER = Duration.ofMillis(500);
    private static final String TICKET = "ticket";
    private static final String RELAYS = "relays";
    private static final String SOURCE_STATE = "source";
    private static final String INPUT_REQUIRED = "input_required";
    private static final Set<String> METHODS_WITH_ROUNDS = Set.of("tools/call", "prompts/get", "resources/read");

    private final McpServer server;
    private final RequestOrigin origin;
    private final Caller caller;
    private final ObjectNode resumption;
    private final Cancellation cancellation = new Cancellation();
    private final StatelessQuestions questions = new StatelessQuestions();

    /** The latest request; it awaits its answer only while {@code attached}. */
    private StatelessRequest current;

    private boolean attached;

    /** Whether the bridge has asked a question of its own, such as for approval. Any replica then takes the host's retries. */
    private boolean askedByBridge;

    private Loop.Timer taskTimer = Loop.Timer.NONE;
    private HostTasks.@Nullable RunningTask task;

    /** Makes the last answer, once the call has ended. It is for the next request if that was while it was parked. */
    private @Nullable Function<StatelessRequest, RpcMessage> ending;

    private StatelessCall(McpServer server, StatelessRequest current, RequestOrigin origin, ObjectNode resumption) {
        this.server = server;
        this.current = current;
        this.origin = origin;
        this.caller = origin.callerOrNew();
        this.resumption = resumption;
    }

    /** Starts the call that {@code request} asks for, or continues the parked one. Throws {@link RpcError}. */
    static void begin(McpServer server, StatelessRequest request, RequestOrigin origin, Cancellation hangUp) {
        ObjectNode params = request.request().params();
        ObjectNode resumption = Json.object();
        JsonNode answers = inputResponses(params);
        if (answers.isObject()) {
            resumption.set("inputResponses", answers);
        }
        if (params.hasNonNull("requestState")) {
            JsonNode state = server.parked().states().open(params.get("requestState"), origin, request.request());
            if (state.has(TICKET)) {
                String ticket = state.get(TICKET).asString();
                RetryRelay relay = server.relay();
                if (relay != null && state.has(RELAYS) && !server.parked().isOwn(ticket)) {
                    relay.forward(ticket, origin.scope().grants(), request, hangUp);
                } else {
                    server.parked().take(ticket, origin.scope().grants()).resume(request, answers, hangUp);
                }
                return;
            }
            if (state.has(SOURCE_STATE)) {
                resumption.set("requestState", state.get(SOURCE_STATE));
            }
            if (state.has(Resumption.ORIGIN)) {
                resumption.set(Resumption.ORIGIN, state.get(Resumption.ORIGIN));
            }
        }
        new StatelessCall(server, request, origin, resumption).start(hangUp);
    }

    /** A missing node if there are none. Throws {@link RpcError} if they are malformed. */
    static JsonNode inputResponses(ObjectNode params) {
        JsonNode answers = params.path("inputResponses");
        if (!answers.isMissingNode()
                && (!answers.isObject() || !answers.valueStream().allMatch(JsonNode::isObject))) {
            throw RpcError.invalidParams("\"inputResponses\" must be an object that holds an object for each request");
        }
        return answers;
    }

    RequestOrigin origin() {
        return origin;
    }

    private void start(Cancellation hangUp) {
        attach(current, hangUp);
        RpcMessage.Request request = current.request();
        CallContext context = CallContext.of(
                        caller, cancellation, this, Meta.crossing(request.params()), origin.inbound(request))
                .withMemory(origin.memory());
        CompletableFuture<ObjectNode> outcome = request.method().equals("server/discover")
                ? server.methods()
                        .describe(origin.scope(), Revision.LATEST, server.serverInfo())
                        .thenApply(StatelessCall::discovery)
                : server.methods()
                        .serve(new HostRequest(
                                request.method(),
                                request.params(),
                                Revision.LATEST,
                                origin.scope(),
                                context,
                                origin.mirroredHeaders()));
        outcome.whenComplete((result, failure) -> {
            ending = failure == null ? last -> last.result("complete", result) : last -> answerTo(last, failure);
            if (origin.caller() == null) {
                caller.leave();
            }
            advance();
        });
    }

    private static ObjectNode discovery(ObjectNode description) {
        ObjectNode result =
                Meta.with(Json.without(description, "serverInfo"), Meta.SERVER_INFO, description.get("serverInfo"));
        Revision.dates().forEach(result.putArray("supportedVersions")::add);
        return HostMethods.cacheable(result, Duration.ZERO);
    }

    private void attach(StatelessRequest next, Cancellation hangUp) {
        current = next;
        attached = true;
        if (takesTasks()) {
            taskTimer = server.core().loop().schedule(TASK_AFTER, this::becomeTask);
        }
        hangUp.onCancel(cause -> {
            if (attached && current.equals(next)) {
                detach();
                cancellation.cancel(cause);
                next.notifier().reply().end(null);
            }
        });
    }

    private void detach() {
        attached = false;
        taskTimer.cancel();
    }

    void resume(StatelessRequest next, JsonNode answers, Cancellation hangUp) {
        attach(next, hangUp);
        update(answers);
    }

    private boolean takesTasks() {
        return Extensions.declares(current.abilities(), Extensions.TASKS)
                && current.request().method().equals("tools/call");
    }

    private void becomeTask() {
        if (attached && takesTasks()) {
            detach();
            task = server.tasks().start(origin, HostTasks.DEFAULT_TTL, this);
            task.created().thenAccept(created -> current.answer("task", created.toJson()));
            advance();
        }
    }

    /** Tells the task, or the waiting request if there is one, whatever there is to tell. */
    private void advance() {
        if (task != null) {
            updateTask(task);
        } else if (attached && (ending != null || !questions.isEmpty())) {
            detach();
            current.notifier()
                    .reply()
                    .end(ending != null ? ending.apply(current) : inputRequired(current, questions.toResult(), park()));
        }
    }

    /** Returns the state with which the host gets the call back. */
    private ObjectNode park() {
        String ticket = server.parked().park(this);
        ObjectNode state = Json.object().put(TICKET, ticket);
        RetryRelay relay = server.relay();
        if (relay != null && askedByBridge) {
            relay.listen(ticket);
            state.put(RELAYS, true);
        }
        return state;
    }

    private void updateTask(HostTasks.RunningTask running) {
        if (ending != null) {
            running.end(ending.apply(current));
        } else if (questions.isEmpty()) {
            running.setWorking();
        } else {
            running.setInputRequired(Json.objectAt(withSourcesShown(questions.toResult()), "inputRequests"));
        }
    }

    private RpcMessage inputRequired(StatelessRequest last, ObjectNode result, ObjectNode state) {
        ObjectNode sealed = Json.copy(withSourcesShown(result));
        if (!state.isEmpty()) {
            sealed.put("requestState", server.parked().states().seal(state, origin, last.request()));
        }
        return last.result(INPUT_REQUIRED, sealed);
    }

    private ObjectNode withSourcesShown(ObjectNode result) {
        return origin.scope().source() == null ? QuestionSource.inRequests(result, QuestionSource::show) : result;
    }

    /** Some failures stand for an {@code input_required} result. */
    private RpcMessage answerTo(StatelessRequest last, Throwable failure) {
        ObjectNode needed = null;
        if (Futures.unwrap(failure) instanceof CallException cause && cause.kind() == CallException.Kind.SUSPENDED) {
            needed = cause.detail();
        } else if (task == null && !resumption.has("inputResponses")) {
            // A host that has been to the pages is not sent round in a circle.
            needed = StatelessQuestions.pagesToVisit(failure);
        }
        if (needed == null) {
            return last.failure(failure);
        }
        CallException obstacle = StatelessQuestions.obstacle(needed, abilities());
        if (obstacle != null) {
            return last.failure(obstacle);
        }
        ObjectNode state = Json.copy(needed).retain(Resumption.ORIGIN);
        if (needed.hasNonNull("requestState")) {
            state.set(SOURCE_STATE, needed.get("requestState"));
        }
        return inputRequired(last, Json.without(needed, Resumption.ORIGIN, "requestState"), state);
    }

    @Override
    public void cancel(String reason) {
        cancellation.cancel(reason);
    }

    @Override
    public void update(JsonNode answers) {
        questions.answer(answers);
        advance();
    }

    @Override
    public void taskStarted() {
        becomeTask();
    }

    @Override
    public CompletableFuture<ObjectNode> ask(Question question) {
        CallException obstacle = Questions.obstacle(question, abilities());
        if (obstacle != null) {
            return failedFuture(obstacle);
        }
        askedByBridge |= QuestionSource.isTheBridgesOwn(question);
        // Later in this turn of the loop, so that questions asked together go out together.
        Loop loop = server.core().loop();
        loop.execute(this::advance);
        question.withdrawn().onCancel(cause -> loop.execute(this::advance));
        return questions.add(question);
    }

    @Override
    public boolean wantsProgress() {
        return current.notifier().progressToken() != null;
    }

    @Override
    public void progress(ObjectNode progress) {
        if (attached) {
            current.notifier().progress(progress);
        }
    }

    @Override
    public @Nullable LogLevel logLevel() {
        return current.notifier().logLevel();
    }

    @Override
    public void log(ObjectNode line) {
        if (attached) {
            current.notifier().log(line);
        }
    }

    @Override
    public ObjectNode abilities() {
        return METHODS_WITH_ROUNDS.contains(current.request().method())
                ? current.abilities()
                : Extensions.crossing(current.abilities());
    }

    @Override
    public @Nullable ObjectNode resumption() {
        return task == null ? resumption : null;
    }
}
