package dev.toolbridge.internal.core.question;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.Approver;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * Asks a person about one call, in two ways at once: through the caller, if that has a way of its own, and in the inbox.
 * The call's listeners hear of the wait, and give back its permits and stop its clock meanwhile.
 */
public final class Asker {

    /** What could hide or reorder the text that a person approves. */
    private static final Pattern INVISIBLE = Pattern.compile("[\\p{Cf}\\p{Zl}\\p{Zp}\\x7f-\\x9f]");

    private final OpenQuestions inbox;
    private final Subject subject;
    private final CallContext context;

    public Asker(OpenQuestions inbox, Subject subject, CallContext context) {
        this.inbox = inbox;
        this.subject = subject;
        this.context = context;
    }

    /** An approval as a form with no fields, for a caller that takes those. Its size is that of the arguments. */
    public static Question approvalOf(Subject subject) {
        String arguments = INVISIBLE
                .matcher(Json.pretty(subject.arguments()))
                .replaceAll(found -> found.group()
                        .chars()
                        .mapToObj(unit -> String.format(Locale.ROOT, "\\\\u%04x", unit))
                        .collect(Collectors.joining()));
        ObjectNode params = Json.object().put("message", "Allow this call to " + subject.tool() + "?\n\n" + arguments);
        params.putObject("requestedSchema").put("type", "object").putObject("properties");
        return new Question(Question.Kind.ELICITATION, params, new Cancellation());
    }

    /** {@code question} is the {@link #approvalOf} the subject. */
    public CompletableFuture<Reply> approve(Question question, Approver approver) {
        CallException refusal = inbox.refusal(context.principal());
        if (refusal != null) {
            return failedFuture(refusal);
        }
        // With no inbox, as on stdio alone, the one user is the operator too.
        boolean throughCaller = approver == Approver.CALLER
                || (!inbox.isServed() && context.principal().operator());
        ObjectNode listing = listing("approval")
                .put("message", "Allow this call to " + subject.tool() + "?")
                .put("approver", approver.label());
        return ask(question, pending(approver, listing, null), throughCaller, inbox.isServed());
    }

    /** Asks what a source wants to know of the user. */
    public CompletableFuture<ObjectNode> elicit(Question question) {
        boolean waits = inbox.takesQuestionsOf(context);
        CallException refusal = inbox.refusal(context.principal());
        if (refusal != null) {
            // A host is still asked. Its call then keeps its permits, and those are the bound.
            return waits || question.visited() != null
                    ? failedFuture(refusal)
                    : context.listener().ask(question);
        }
        Form form = question.url() == null ? Form.of(question) : null;
        ObjectNode listing = listing(form == null ? "url" : "form")
                .put("message", question.params().path("message").asString(""));
        if (form == null) {
            listing.put("url", question.url());
        } else {
            listing.set("schema", form.schema());
        }
        return ask(question, pending(Approver.NONE, listing, form), true, waits).thenApply(Reply::result);
    }

    private ObjectNode listing(String kind) {
        ObjectNode listing = Json.object()
                .putNull("id")
                .put("kind", kind)
                .put("source", subject.source())
                .put("tool", subject.tool())
                .set("arguments", subject.arguments())
                .put("caller", context.principal().name());
        return context.inbound().id().isEmpty()
                ? listing
                : listing.put("callId", Excerpt.of(context.inbound().id()));
    }

    private PendingQuestion pending(Approver approver, ObjectNode listing, @Nullable Form form) {
        return new PendingQuestion(
                context.principal().id(),
                approver,
                subject.source(),
                listing,
                form,
                new CompletableFuture<>(),
                new CompletableFuture<>());
    }

    /** {@code waits} tells whether the question stays open once it is known that the caller will not answer. */
    private CompletableFuture<Reply> ask(
            Question question, PendingQuestion pending, boolean throughCaller, boolean waits) {
        CallException cancelled = context.cancellation().cause();
        if (cancelled != null) {
            return failedFuture(cancelled);
        }
        CallListener listener = context.listener();
        Question forCaller = new Question(question.kind(), question.params(), new Cancellation(), question.visited());
        CompletableFuture<ObjectNode> callersAnswer =
                throughCaller ? listener.ask(forCaller) : failedFuture(question.unanswerable(null));
        Function<ObjectNode, Reply> asReply =
                answer -> new Reply(answer, context.principal().name());
        boolean callerHasIt = !callersAnswer.isCompletedExceptionally();
        if (!callerHasIt && !waits) {
            return callersAnswer.thenApply(asReply);
        }

        CompletableFuture<Reply> outcome = pending.outcome();
        // Listeners go on in a later dependent of the outcome, so the question has left the inbox by then.
        CompletableFuture<Reply> ended = new CompletableFuture<>();
        inbox.add(pending);
        CompletableFuture<Reply> resumed = listener.waitForPerson(ended);
        listener.questionOpened(pending.listing());

        context.cancellation().onCancel(question.withdrawn()::cancel);
        question.withdrawn().onCancel(cause -> {
            forCaller.withdrawn().cancel(cause);
            outcome.completeExceptionally(cause);
        });
        callersAnswer.whenComplete((answer, failure) -> {
            CallException withdrawn = forCaller.withdrawn().cause();
            if (failure == null) {
                pending.reply().complete(asReply.apply(answer));
            } else if (withdrawn != null
                    && !outcome.isDone()
                    && !pending.reply().isDone()) {
                question.withdrawn().cancel(withdrawn);
                outcome.completeExceptionally(withdrawn);
            } else if (withdrawn == null && !waits) {
                outcome.completeExceptionally(Futures.unwrap(failure));
            }
        });
        settle(question, pending, forCaller, callerHasIt);
        outcome.whenComplete((reply, failure) -> {
            forCaller.withdrawn().cancel(failure == null ? answeredElsewhere() : CallException.from(failure));
            Futures.forward(outcome, ended);
        });
        return resumed;
    }

    /** The reply is the outcome, except that a promise to visit a page is not yet the visit. */
    private void settle(Question question, PendingQuestion pending, Question forCaller, boolean callerHasIt) {
        CompletableFuture<Reply> outcome = pending.outcome();
        CompletableFuture<?> visited = question.visited();
        pending.reply().thenAccept(reply -> {
            forCaller.withdrawn().cancel(answeredElsewhere());
            if (visited == null || !reply.accepts()) {
                outcome.complete(reply);
            }
        });
        if (visited != null) {
            visited.whenComplete((done, failure) -> {
                if (callerHasIt && !outcome.isDone()) {
                    context.listener().pageDone(Json.copy(question.params()).retain("elicitationId"));
                }
                if (failure == null) {
                    outcome.complete(Reply.accepted(context.principal().name()));
                } else {
                    outcome.completeExceptionally(Futures.unwrap(failure));
                }
            });
        }
    }

    private static CallException answeredElsewhere() {
        return new CallException(CallException.Kind.CANCELLED, "The question has been answered elsewhere");
    }
}
