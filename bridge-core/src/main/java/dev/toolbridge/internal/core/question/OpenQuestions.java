package dev.toolbridge.internal.core.question;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Shares;
import dev.toolbridge.internal.core.call.Approver;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.core.text.Secrets;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * The questions that this process's calls wait on. Only this process judges their answers, on its loop, so the first one
 * wins outright wherever the others were posted.
 */
public final class OpenQuestions implements QuestionInbox {
    public static final int DEFAULT_MAX_PER_KEY = 100;

    /** Each subject of an issuer is a key, and those cannot be counted. */
    private static final int MAX_OPEN = 20_000;

    private static final String WAIT_HEADER = "x-toolbridge-questions";
    private static final int ISSUER_LENGTH = 12;
    private static final Pattern ID = Pattern.compile("[0-9a-f]{" + ISSUER_LENGTH + "}-[0-9a-f]{32}");

    private final Loop loop;
    private final Map<String, PendingQuestion> open = new LinkedHashMap<>();
    private final Shares shares = new Shares(MAX_OPEN);
    private int maxPerKey = DEFAULT_MAX_PER_KEY;
    private Duration timeout = Question.TIME_TO_ANSWER;
    private Runnable onOpened = () -> {};
    private @Nullable String issuer;
    private boolean served;

    public OpenQuestions(Loop loop) {
        this.loop = loop;
    }

    public void setLimits(int newMaxPerKey, Duration newTimeout) {
        maxPerKey = newMaxPerKey;
        timeout = newTimeout;
    }

    /** Says that a route now shows the inbox. Until then, only a call's own caller can be asked. */
    public void startServing() {
        served = true;
    }

    /** Ends the waiting calls, since a person takes longer than a shutdown may. */
    public void stopServing() {
        served = false;
        List.copyOf(open.values())
                .forEach(question -> question.outcome()
                        .completeExceptionally(
                                new CallException(CallException.Kind.CANCELLED, "The bridge is shutting down")));
    }

    boolean isServed() {
        return served;
    }

    /** Whether a source's question waits here even if the caller has no way to answer it. */
    public boolean takesQuestionsOf(CallContext context) {
        return served && "wait".equalsIgnoreCase(context.inbound().headers().apply(WAIT_HEADER));
    }

    /** Has {@code action} run after each new question. */
    public void whenOpened(Runnable action) {
        onOpened = action;
    }

    public int size() {
        return open.size();
    }

    /** What starts the id of each question of this process. Made on first use, since seeding a generator slows a start. */
    public String issuer() {
        if (issuer == null) {
            issuer = Secrets.randomId().substring(0, ISSUER_LENGTH);
        }
        return issuer;
    }

    /** Null if {@code id} is not that of a question. */
    public static @Nullable String issuerOf(String id) {
        return ID.matcher(id).matches() ? id.substring(0, ISSUER_LENGTH) : null;
    }

    /** Why {@code principal} cannot have another question, or null if it can. */
    @Nullable
    CallException refusal(Principal principal) {
        if (shares.heldBy(principal.id()) >= maxPerKey) {
            return CallException.overloaded(
                    "This key has " + maxPerKey + " calls that wait for a person (limits.maxQuestionsPerKey)",
                    Duration.ofSeconds(1));
        }
        return shares.hasRoomFor(principal)
                ? null
                : CallException.overloaded("Too many calls wait for a person", Duration.ofSeconds(1));
    }

    /** Keeps {@code question} until its outcome is known or it expires, and adds its id and that time to its listing. */
    void add(PendingQuestion question) {
        loop.assertInLoop();
        String id = issuer() + "-" + Secrets.randomId();
        question.listing()
                .put("id", id)
                .put(
                        "expiresAt",
                        loop.now().plus(timeout).truncatedTo(ChronoUnit.MILLIS).toString());
        open.put(id, question);
        shares.acquire(question.owner());
        Loop.Timer expiry = loop.schedule(timeout, () -> question.outcome().completeExceptionally(expired(question)));
        question.outcome().whenComplete((reply, failure) -> {
            expiry.cancel();
            open.remove(id);
            shares.release(question.owner());
        });
        onOpened.run();
    }

    private CallException expired(PendingQuestion question) {
        String tool = question.listing().path("tool").asString("");
        String within = " within " + Durations.format(timeout);
        return new CallException(
                CallException.Kind.EXPIRED,
                question.approver() == Approver.NONE
                        ? tool + " had no answer to its question" + within
                        : tool + " was not run: its request for approval expired, with no answer" + within);
    }

    @Override
    public CompletableFuture<List<ObjectNode>> list(Respondent respondent) {
        loop.assertInLoop();
        return completedFuture(open.values().stream()
                .filter(question -> question.takesAnswerOf(respondent))
                .map(PendingQuestion::listing)
                .toList());
    }

    @Override
    public CompletableFuture<Delivery> answer(Respondent respondent, String id, ObjectNode answer, Reservation memory) {
        loop.assertInLoop();
        PendingQuestion question = open.get(id);
        if (question == null || !question.isVisibleTo(respondent)) {
            return completedFuture(Delivery.NOT_OPEN);
        }
        if (!question.takesAnswerOf(respondent)) {
            return completedFuture(new Delivery(Status.OPERATOR_ONLY, "Only an operator's key answers this question"));
        }
        Reply reply = new Reply(Json.copy(answer).retain("action"), respondent.name());
        Form form = question.form();
        if (form == null || !reply.accepts()) {
            return completedFuture(deliver(question, reply));
        }
        ObjectNode content = Json.objectAt(answer, "content");
        reply.result().set("content", content);
        return loop.offload(memory, () -> form.violations(content))
                .thenApply(violations -> violations.isEmpty()
                        ? deliver(question, reply)
                        : new Delivery(
                                Status.INVALID, "The answer does not fit the form: " + String.join("; ", violations)));
    }

    private static Delivery deliver(PendingQuestion question, Reply reply) {
        return !question.outcome().isDone() && question.reply().complete(reply) ? Delivery.TAKEN : Delivery.NOT_OPEN;
    }
}
