package dev.toolbridge.internal.core.call;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.call.CallException.Kind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

class TimedCallTest {
    private final TestLoop loop = new TestLoop();
    private final Cancellation hangUp = new Cancellation();
    private final CompletableFuture<String> work = new CompletableFuture<>();
    private final CompletableFuture<ObjectNode> personsAnswer = new CompletableFuture<>();
    private final List<ObjectNode> progress = new ArrayList<>();
    private final Question question = new Question(Question.Kind.ELICITATION, json("{}"), new Cancellation());
    private CallContext source;

    private CompletableFuture<String> start() {
        CallListener caller = new CallListener() {
            @Override
            public void progress(ObjectNode step) {
                progress.add(step);
            }

            @Override
            public CompletableFuture<ObjectNode> ask(Question asked) {
                return personsAnswer;
            }
        };
        return TimedCall.run(
                loop,
                "work",
                ofSeconds(100),
                CallContext.of(new Caller(), hangUp).with(hangUp, caller),
                timed -> {
                    source = timed;
                    return work;
                });
    }

    @Test
    void anAnswerStopsTheTimer() {
        CompletableFuture<String> call = start();
        work.complete("done");
        assertThat(loop.await(call)).isEqualTo("done");
        assertThat(loop.pendingTimers()).isZero();
    }

    @Test
    void aTimeoutEndsTheCallAtOnceAndNothingFollowsIt() {
        CompletableFuture<String> call = start();
        loop.advance(ofSeconds(99));
        source.listener().progress(json("{'progress':1}"));
        assertThat(call).isNotDone();
        loop.advance(ofSeconds(1));
        source.listener().progress(json("{'progress':2}"));
        work.complete("late");
        assertThatThrownBy(() -> loop.await(call)).hasMessageStartingWith("work timed out after");
        assertThat(source.cancellation().cause().kind()).isEqualTo(Kind.TIMEOUT);
        assertThat(progress).containsExactly(json("{'progress':1}"));
    }

    @Test
    void aCallerThatLeavesWithdrawsTheQuestionAndStopsTheSource() {
        CompletableFuture<String> call = start();
        source.listener().ask(question);
        hangUp.cancel("gone");
        assertThatThrownBy(() -> loop.await(call)).hasMessage("gone");
        assertThat(source.cancellation().cause()).hasMessage("gone");
        assertThat(question.withdrawn().cause()).isNotNull();
        assertThat(loop.pendingTimers()).isZero();
    }

    @Test
    void aCallThatIsAlreadyCancelledNeverStarts() {
        hangUp.cancel("gone");
        assertThat(start()).isCompletedExceptionally();
        assertThat(source).isNull();
    }

    @Test
    void theClockStandsStillWhileAPersonAnswers() {
        CompletableFuture<String> call = start();
        loop.advance(ofSeconds(70));
        source.listener().ask(question);
        loop.advance(ofSeconds(500));
        personsAnswer.complete(json("{}"));
        loop.advance(ofSeconds(29));
        assertThat(call).isNotDone();
        loop.advance(ofSeconds(1));
        assertThat(call).isCompletedExceptionally();
    }

    @Test
    void aQuestionHasADeadlineOfItsOwn() {
        CompletableFuture<String> call = start();
        source.listener().ask(question);
        loop.advance(Duration.ofMinutes(10));
        assertThatThrownBy(() -> loop.await(call)).hasMessageContaining("had no answer to its question");
    }
}
