package dev.toolbridge.internal.core.pipeline;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static dev.toolbridge.internal.core.pipeline.TestTools.key;
import static dev.toolbridge.internal.core.pipeline.TestTools.limitedTo;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.Quota;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Inbound;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.question.OpenQuestions;
import dev.toolbridge.internal.core.question.QuestionInbox.Respondent;
import dev.toolbridge.internal.core.question.QuestionInbox.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

/** Approvals and a source's questions, on a pipeline that admits two calls at once. */
class WaitingCallsTest {
    private static final String ACCEPT = "{'action':'accept'}";
    private static final Principal ANN = key("ann");
    private static final Principal OPERATOR = key("operator");

    private final TestTools tools = new TestTools(2);
    private final OpenQuestions inbox = tools.pipeline.questions();
    private final CatalogTool guarded = tools.tool("refund", "{'approval':'CALLER','timeout':5,'maxConcurrent':1}");
    private final CatalogTool asking = tools.tool("book", "{'timeout':5,'maxConcurrent':1,'cacheTtl':60}");

    /** A caller that can be asked, and answers when the test says so. */
    private static final class Host implements CallListener {
        final CompletableFuture<ObjectNode> answer = new CompletableFuture<>();
        final List<ObjectNode> pagesDone = new ArrayList<>();
        Question asked;

        @Override
        public CompletableFuture<ObjectNode> ask(Question question) {
            asked = question;
            question.withdrawn().onCancel(answer::completeExceptionally);
            return answer;
        }

        @Override
        public void pageDone(ObjectNode notice) {
            pagesDone.add(notice);
        }
    }

    @BeforeEach
    void serve() {
        inbox.startServing();
    }

    @AfterEach
    void nothingIsLeft() {
        inbox.stopServing();
        tools.received.forEach(call -> call.succeed("late"));
        tools.loop.runPending();
        assertThat(inbox.size()).isZero();
        assertThat(tools.pipeline.inFlight()).isZero();
        assertThat(tools.loop.pendingTimers()).isZero();
    }

    private static CallContext waiting(Principal principal, CallListener listener) {
        Inbound inbound = new Inbound("", Map.of("x-toolbridge-questions", "wait")::get);
        return CallContext.of(new Caller().actAs(principal), new Cancellation(), listener, Json.object(), inbound)
                .forModel();
    }

    private CompletableFuture<ToolResult> call(CatalogTool tool, Principal principal) {
        return tools.call(tool, "{'n':'7'}", waiting(principal, CallListener.NONE));
    }

    private List<ObjectNode> open(Principal principal) {
        return tools.loop.await(inbox.list(Respondent.of(principal, null)));
    }

    private Status answer(Principal principal, ObjectNode question, String answer) {
        Status status = tools.loop
                .await(inbox.answer(
                        Respondent.of(principal, null),
                        question.get("id").asString(),
                        json(answer),
                        Reservation.UNLIMITED))
                .status();
        tools.loop.runPending();
        return status;
    }

    private CompletableFuture<ObjectNode> askForm() {
        ObjectNode params = json("""
                {'message':'Who?','requestedSchema':{'type':'object','required':['mail'],
                 'properties':{'mail':{'type':'string','format':'email'},'age':{'type':'integer'}}}}""");
        return ask(new Question(Question.Kind.ELICITATION, params, new Cancellation()));
    }

    private CompletableFuture<ObjectNode> ask(Question question) {
        return tools.last().context().listener().ask(question);
    }

    @Test
    void anApprovalShowsTheRepairedArgumentsAndCoversOneCall() {
        call(guarded, ANN);
        call(guarded, ANN);
        ObjectNode first = open(ANN).get(0);
        assertThat(first.get("arguments")).isEqualTo(json("{'n':7}"));
        assertThat(tools.received).isEmpty();

        assertThat(answer(ANN, first, ACCEPT)).isEqualTo(Status.TAKEN);
        assertThat(answer(ANN, first, "{'action':'decline'}")).isEqualTo(Status.NOT_OPEN);
        assertThat(tools.received).extracting(TestTools.Received::arguments).containsExactly(json("{'n':7}"));
        assertThat(open(ANN)).hasSize(1);
    }

    @Test
    void nobodyIsAskedAboutACallThatIsInvalidOrOnlyReads() {
        assertThat(tools.ending(tools.call(guarded, "{'n':[]}", waiting(ANN, CallListener.NONE))))
                .isEqualTo("INVALID_ARGUMENTS");
        call(tools.tool("send", "{'approval':'CALLER','writesOnly':true}"), ANN);
        call(tools.tool("look", "{'approval':'CALLER','writesOnly':true,'readOnly':true}"), ANN);

        assertThat(tools.received).extracting(TestTools.Received::tool).containsExactly("look");
        assertThat(open(ANN)).extracting(each -> each.get("tool").asString()).containsExactly("send");
    }

    @Test
    void aCallThatIsDeclinedCancelledExpiredOrLeftDoesNotRun() {
        CallContext leaving = waiting(ANN, CallListener.NONE);
        List<CompletableFuture<ToolResult>> calls =
                List.of(call(guarded, ANN), call(guarded, ANN), call(guarded, ANN), tools.call(guarded, "{}", leaving));
        answer(ANN, open(ANN).get(0), "{'action':'decline'}");
        answer(ANN, open(ANN).get(0), "{'action':'cancel'}");
        leaving.cancellation().cancel("Gone");
        assertThat(open(ANN)).hasSize(1);
        tools.loop.advance(Question.TIME_TO_ANSWER);

        assertThat(calls).extracting(tools::ending).containsExactly("DECLINED", "DECLINED", "EXPIRED", "CANCELLED");
        assertThat(tools.received).isEmpty();
    }

    @Test
    void onlyItsKeyOrAnOperatorSeesAQuestionAndOnlyAnOperatorAnswersForOne() {
        Host host = new Host();
        tools.call(tools.tool("wipe", "{'approval':'OPERATOR'}"), "{}", waiting(ANN, host));
        call(guarded, ANN);
        List<ObjectNode> all = open(OPERATOR);

        assertThat(host.asked).isNull();
        assertThat(open(key("bob"))).isEmpty();
        assertThat(open(ANN)).containsExactly(all.get(1));
        assertThat(answer(key("bob"), all.get(1), ACCEPT)).isEqualTo(Status.NOT_OPEN);
        assertThat(answer(ANN, all.get(0), ACCEPT)).isEqualTo(Status.OPERATOR_ONLY);
        assertThat(answer(OPERATOR, all.get(0), ACCEPT)).isEqualTo(Status.TAKEN);
        assertThat(tools.received).hasSize(1);
    }

    @Test
    void aKeyThatIsWithdrawnWhileItsCallWaitsRunsNothing() {
        AtomicBoolean valid = new AtomicBoolean(true);
        CompletableFuture<ToolResult> call = call(guarded, key("ann", Quota.UNLIMITED, valid::get));
        valid.set(false);
        answer(OPERATOR, open(OPERATOR).get(0), ACCEPT);
        assertThat(tools.ending(call)).isEqualTo("UNAUTHENTICATED");
    }

    @Test
    void waitingHoldsNoPermitAndNoDeadlineAndTheCallGetsBothBack() {
        Principal single = limitedTo(0, 1);
        CompletableFuture<ToolResult> first = call(asking, single);
        CompletableFuture<ObjectNode> form = askForm();
        call(guarded, single);
        call(guarded, single);
        tools.loop.advance(Duration.ofMinutes(9));

        call(asking, single);
        assertThat(tools.received).hasSize(2);
        answer(single, open(single).get(0), "{'action':'decline'}");
        assertThat(form).as("the tool's one permit is taken").isNotDone();
        tools.last().succeed("second");
        assertThat(tools.loop.await(form)).isEqualTo(json("{'action':'decline'}"));
        assertThat(tools.ending(call(guarded, single))).isEqualTo("OVERLOADED");

        tools.loop.advance(Duration.ofSeconds(5));
        assertThat(tools.ending(first)).isEqualTo("TIMEOUT");
    }

    @Test
    void aBreakersTrialCallThatWaitsLetsAnotherTry() {
        tools.pipeline.configureBreakers(source -> new BreakerPolicy(1, Duration.ofSeconds(1)));
        call(asking, ANN);
        tools.last().fail(CallException.Kind.LOST);
        tools.loop.advance(Duration.ofSeconds(1));
        call(asking, ANN);
        askForm();
        call(asking, ANN);
        assertThat(tools.received).hasSize(3);
    }

    @Test
    void aKeyHasOnlySoManyQuestions() {
        inbox.setLimits(3, Duration.ofHours(1));
        IntStream.range(0, 3).forEach(n -> call(guarded, ANN));
        assertThat(tools.ending(call(guarded, ANN))).isEqualTo("OVERLOADED");
        tools.call(guarded, "{}", waiting(key("bob"), new Host()));
        tools.loop.advance(Duration.ofMinutes(59));
        assertThat(open(OPERATOR)).hasSize(4);
    }

    @Test
    void anAnswerThatDoesNotFitLeavesTheFormOpenAndAResultThatNeededOneIsNotCached() {
        call(asking, ANN);
        CompletableFuture<ObjectNode> form = askForm();
        ObjectNode question = open(ANN).get(0);
        for (String content : List.of("{}", "{'mail':'nobody'}", "{'mail':'a@b.example','age':'7'}")) {
            assertThat(answer(ANN, question, "{'action':'accept','content':" + content + "}"))
                    .isEqualTo(Status.INVALID);
        }
        String fitting = "{'action':'accept','content':{'mail':'a@b.example'}}";
        answer(ANN, question, fitting);
        assertThat(form).isCompletedWithValue(json(fitting));

        tools.last().succeed("booked");
        call(asking, ANN);
        assertThat(tools.received).hasSize(2);
    }

    @Test
    void aSourcesQuestionFailsAtOnceUnlessTheCallerWaitsAndEndsWithItsCall() {
        tools.call(asking, "{}", TestTools.as(ANN));
        assertThat(askForm()).isCompletedExceptionally();
        tools.last().succeed("gave up");

        call(asking, ANN);
        CompletableFuture<ObjectNode> form = askForm();
        tools.last().succeed("never mind");
        assertThat(form).isCompletedExceptionally();
        assertThat(open(ANN)).isEmpty();

        CompletableFuture<ToolResult> unanswered = call(asking, ANN);
        askForm();
        tools.loop.advance(Question.TIME_TO_ANSWER);
        assertThat(tools.ending(unanswered)).isEqualTo("EXPIRED");
    }

    @Test
    void theCallerAndTheInboxAreAskedAtOnceAndTheFirstAnswerCounts() {
        Host slow = new Host();
        Host quick = new Host();
        tools.call(guarded, "{'list':['\\u202e']}", waiting(ANN, slow));
        CompletableFuture<ToolResult> declined = tools.call(guarded, "{}", waiting(ANN, quick));
        assertThat(slow.asked.params().get("message").asString()).contains("refund", "\\u202e");

        quick.answer.complete(json("{'action':'decline'}"));
        assertThat(tools.ending(declined)).isEqualTo("DECLINED");
        assertThat(open(ANN)).hasSize(1);
        answer(ANN, open(ANN).get(0), ACCEPT);
        assertThat(slow.asked.withdrawn().cause()).isNotNull();
        assertThat(tools.received).hasSize(1);
    }

    @Test
    void aVisitEndsItsQuestionAndAPromiseToVisitDoesNot() {
        Host host = new Host();
        CompletableFuture<String> visited = new CompletableFuture<>();
        tools.call(asking, "{}", waiting(ANN, host));
        CompletableFuture<ObjectNode> page = ask(Question.page("Sign in", "https://sso.example/", visited));
        assertThat(open(ANN).get(0).get("url").asString()).isEqualTo("https://sso.example/");

        host.answer.complete(json(ACCEPT));
        tools.loop.advance(Duration.ofMinutes(1));
        assertThat(page).isNotDone();
        visited.complete("code");
        assertThat(tools.loop.await(page)).isEqualTo(json(ACCEPT));
        assertThat(host.pagesDone).singleElement().matches(notice -> notice.has("elicitationId"));
    }

    @Test
    void withNoInboxTheOneUserIsTheOperatorAndOneWhoCannotBeAskedIsToldSo() {
        inbox.stopServing();
        CatalogTool wipe = tools.tool("wipe", "{'approval':'OPERATOR'}");
        assertThat(tools.ending(call(wipe, Principal.ANONYMOUS))).isEqualTo("CANNOT_ASK");

        Host host = new Host();
        tools.call(wipe, "{}", waiting(Principal.ANONYMOUS, host));
        host.answer.complete(json(ACCEPT));
        assertThat(tools.last().tool()).isEqualTo("wipe");
    }
}
