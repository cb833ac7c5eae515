package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.Questions;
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
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A call of a stateless host, which may span several requests.
 *
 * <p>Such a host cannot be asked anything during a request. If the source is stateless too, the call simply ends and
 * the source's state travels inside ours. Otherwise the call stays in flight, parked, while its questions go out as an
 * {@code input_required} result, and the host's retry picks it up again.
 */
final class StatelessCall implements CallListener {
    private static final String TICKET = "ticket";
    private static final String SOURCE_STATE = "source";
    private static final String INPUT_REQUIRED = "input_required";
    private static final Set<String> METHODS_WITH_ROUNDS = Set.of("tools/call", "prompts/get", "resources/read");

    private record OpenQuestion(Question question, CompletableFuture<ObjectNode> answer) {}

    private final ParkedCalls parked;
    private final RequestOrigin origin;
    private final Caller caller;
    private final ObjectNode resumption;
    private final Cancellation cancellation = new Cancellation();
    private final Map<String, OpenQuestion> questions = new LinkedHashMap<>();
    /** The latest request; it awaits its answer only while {@code attached}. */
    private StatelessRequest current;

    private boolean attached;
    /** Answers the next request, if the call ended while it was parked. */
    private @Nullable Consumer<StatelessRequest> ending;

    private int lastQuestion;

    private StatelessCall(ParkedCalls parked, StatelessRequest current, RequestOrigin origin, ObjectNode resumption) {
        this.parked = parked;
        this.current = current;
        this.origin = origin;
        this.caller = origin.callerOrNew();
        this.resumption = resumption;
    }

    /** Starts the call that {@code current} asks for, or continues the parked one. Throws {@link RpcError}. */
    static void begin(
            HostMethods methods,
            ParkedCalls parked,
            StatelessRequest current,
            RequestOrigin origin,
            Cancellation hangUp) {
        ObjectNode params = current.request().params();
        ObjectNode resumption = Json.object();
        JsonNode answers = params.path("inputResponses");
        if (params.has("inputResponses")) {
            if (!answers.isObject() || !answers.valueStream().allMatch(JsonNode::isObject)) {
                throw RpcError.invalidParams(
                        "\"inputResponses\" must be an object that holds an object for each request");
            }
            resumption.set("inputResponses", answers);
        }
        if (params.hasNonNull("requestState")) {
            JsonNode state = parked.states().open(params.get("requestState"), origin, current.request());
            if (state.has(TICKET)) {
                parked.take(state.get(TICKET).asString()).resume(current, answers, hangUp);
                return;
            }
            resumption.set("requestState", state.get(SOURCE_STATE));
        }
        new StatelessCall(parked, current, origin, resumption).start(methods, hangUp);
    }

    private void start(HostMethods methods, Cancellation hangUp) {
        attach(current, hangUp);
        RpcMessage.Request request = current.request();
        CallContext context =
                CallContext.of(caller, cancellation, this, Meta.crossing(request.params()), origin.inbound(request));
        CompletableFuture<ObjectNode> outcome = request.method().equals("server/discover")
                ? methods.describe(origin.scope()).thenApply(StatelessCall::discovery)
                : methods.serve(new HostRequest(
                        request.method(),
                        request.params(),
                        Revision.LATEST,
                        origin.scope(),
                        context,
                        origin.mirroredHeaders()));
        outcome.whenComplete((result, failure) -> {
            ending = failure == null ? last -> last.answer("complete", result) : last -> fail(last, failure);
            if (origin.caller() == null) {
                caller.leave();
            }
            advance();
        });
    }

    private static ObjectNode discovery(ObjectNode description) {
        Revision.dates().forEach(description.putArray("supportedVersions")::add);
        return HostMethods.cacheable(description, Duration.ZERO);
    }

    private void attach(StatelessRequest next, Cancellation hangUp) {
        current = next;
        attached = true;
        hangUp.onCancel(cause -> {
            if (attached && current.equals(next)) {
                attached = false;
                cancellation.cancel(cause);
                next.notifier().reply().end(null);
            }
        });
    }

    private void resume(StatelessRequest next, JsonNode answers, Cancellation hangUp) {
        attach(next, hangUp);
        answers.forEachEntry((key, answer) -> {
            OpenQuestion open = questions.remove(key);
            if (open != null) {
                open.answer().complete((ObjectNode) answer);
            }
        });
        advance();
    }

    /** The host never came back. */
    void abandon() {
        cancellation.cancel("The caller did not answer the server's question");
    }

    /** Answers the waiting request, if there is one and anything to tell it. */
    private void advance() {
        if (!attached || (ending == null && questions.isEmpty())) {
            return;
        }
        attached = false;
        if (ending != null) {
            ending.accept(current);
            return;
        }
        ObjectNode result = Json.object();
        ObjectNode requests = result.putObject("inputRequests");
        questions.forEach((key, open) -> requests.set(key, inputRequest(open.question())));
        ObjectNode state = Json.object().put(TICKET, parked.park(this));
        current.answer(
                INPUT_REQUIRED, result.put("requestState", parked.states().seal(state, origin, current.request())));
    }

    /** The {@code input_required} result that a failure stands for, or null if it is a plain failure. */
    private @Nullable ObjectNode neededInput(Throwable failure) {
        if (Futures.unwrap(failure) instanceof CallException cause && cause.kind() == CallException.Kind.SUSPENDED) {
            return Json.copy(requireNonNull(cause.detail()));
        }
        // This is how 2025-11-25 says "visit these pages, then call again". A host that has answered is not asked in a
        // circle.
        RpcError error = RpcError.behind(failure);
        if (error == null || error.code() != RpcError.URL_ELICITATION_REQUIRED || resumption.has("inputResponses")) {
            return null;
        }
        ObjectNode requests = Json.object();
        for (JsonNode page : error.data().path("elicitations")) {
            Question question = new Question(Question.Kind.ELICITATION, Json.without(page), cancellation);
            requests.set("page-" + (requests.size() + 1), inputRequest(question));
        }
        return requests.isEmpty() ? null : Json.object().set("inputRequests", requests);
    }

    private static ObjectNode inputRequest(Question question) {
        return Json.object()
                .put("method", Questions.method(question.kind()))
                .set("params", Questions.params(question, Revision.LATEST));
    }

    private void fail(StatelessRequest last, Throwable failure) {
        ObjectNode result = neededInput(failure);
        if (result == null) {
            last.fail(failure);
            return;
        }
        try {
            for (JsonNode request : result.path("inputRequests")) {
                CallException obstacle =
                        Questions.obstacle(Questions.fromInputRequest(request, cancellation), abilities());
                if (obstacle != null) {
                    throw obstacle;
                }
            }
        } catch (CallException unanswerable) {
            last.fail(unanswerable);
            return;
        }
        if (result.hasNonNull("requestState")) {
            ObjectNode state = Json.object().set(SOURCE_STATE, result.get("requestState"));
            result.put("requestState", parked.states().seal(state, origin, last.request()));
        }
        last.answer(INPUT_REQUIRED, result);
    }

    @Override
    public CompletableFuture<ObjectNode> ask(Question question) {
        CallException obstacle = Questions.obstacle(question, abilities());
        if (obstacle != null) {
            return failedFuture(obstacle);
        }
        String key = question.kind().ability() + "-" + ++lastQuestion;
        OpenQuestion open = new OpenQuestion(question, new CompletableFuture<>());
        questions.put(key, open);
        question.withdrawn().onCancel(cause -> {
            questions.remove(key);
            open.answer().completeExceptionally(cause);
        });
        // Later in this turn of the loop, so that questions asked together go out together.
        parked.loop().execute(this::advance);
        return open.answer();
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
        return METHODS_WITH_ROUNDS.contains(current.request().method()) ? current.abilities() : Json.object();
    }

    @Override
    public ObjectNode resumption() {
        return resumption;
    }
}
