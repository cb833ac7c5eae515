package dev.toolbridge.internal.netty.inbound.questions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;
import static org.mockito.Mockito.withSettings;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.fuzz.Damage;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.pipeline.TestTools;
import dev.toolbridge.internal.core.question.OpenQuestions;
import dev.toolbridge.internal.core.question.QuestionInbox;
import dev.toolbridge.internal.core.store.SharedStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.node.ObjectNode;

/** Whatever becomes of the roster and of the notices between replicas, the inbox lists and each answer gets a verdict. */
class SharedInboxFuzzTest {
    private static final Damage DAMAGE = Damage.with(
            "version from about kind parcel body sender issuer request id operator source value status reason expiresAt answer action replicas",
            "[null,1,2,-1,1.5,1e400,true,'','list','answer','reply','TAKEN','2026-01-01T00:00:00Z',[],{}]");
    private static final QuestionInbox.Respondent OPERATOR = new QuestionInbox.Respondent("key:op", "op", true, null);

    @Test
    void aQuestionIsListedAndAnsweredAtTheOtherReplica() {
        Replicas replicas = new Replicas(sent -> sent);

        assertThat(replicas.list()).hasSize(1);
        assertThat(replicas.accept()).isEqualTo("TAKEN");
        assertThat(replicas.tools.received).hasSize(1);
    }

    @Test
    void repliesThatCannotBeReadCountAsNone() {
        Replicas replicas = new Replicas(sent -> new String(sent, UTF_8)
                .replace("expiresAt", "until")
                .replace("TAKEN", "NEW")
                .getBytes(UTF_8));

        assertThat(replicas.list()).isEmpty();
        assertThat(replicas.accept()).isEqualTo("UNAVAILABLE");
    }

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void anyNotices(byte[] input) {
        Choices choices = new Choices(input);
        Replicas replicas = new Replicas(sent -> choices.nextInt(2) == 0 ? sent : DAMAGE.apply(sent, 2, choices));

        assertThat(replicas.list()).allMatch(listing -> listing.has("expiresAt"));
        assertThat(replicas.accept()).isIn("TAKEN", "NOT_OPEN", "OPERATOR_ONLY", "UNAVAILABLE");
    }

    /** One replica whose call awaits approval, and one that an operator uses. */
    private static final class Replicas {
        final TestTools tools = new TestTools();
        private final QuestionInbox other;
        private final String id;
        private byte[] roster;

        Replicas(UnaryOperator<byte[]> inTransit) {
            SharedStore store = store(inTransit);
            OpenQuestions waiting = tools.pipeline.questions();
            waiting.startServing();
            new SharedInbox(tools.loop, waiting, store);
            other = new SharedInbox(tools.loop, new OpenQuestions(tools.loop), store);
            tools.call(tools.tool("t", "{'approval':'OPERATOR'}"));
            id = tools.loop.await(waiting.list(OPERATOR)).get(0).get("id").asString();
        }

        private SharedStore store(UnaryOperator<byte[]> inTransit) {
            List<Consumer<byte[]>> listeners = new ArrayList<>();
            SharedStore store = mock(SharedStore.class, withSettings().stubOnly());
            doAnswer(call -> listeners.add(call.getArgument(0))).when(store).subscribe(any());
            doAnswer(call -> CompletableFuture.runAsync(call.getArgument(0), tools.loop))
                    .when(store)
                    .whenReached(any());
            when(store.keep(any(), any(), any())).then(call -> {
                roster = call.getArgument(1);
                return completedFuture(roster);
            });
            when(store.replace(any(), any(), any())).thenReturn(completedFuture(true));
            when(store.get(any())).then(call -> completedFuture(Optional.of(inTransit.apply(roster))));
            when(store.publish(any())).then(call -> {
                byte[] notice = inTransit.apply(call.getArgument(0));
                listeners.forEach(listener -> tools.loop.execute(() -> listener.accept(notice)));
                return completedFuture(null);
            });
            return store;
        }

        List<ObjectNode> list() {
            return afterTimeouts(other.list(OPERATOR));
        }

        /** The status of the delivery, or the kind of failure. */
        String accept() {
            return afterTimeouts(other.answer(
                            OPERATOR, id, Json.object().put("action", "accept"), Reservation.UNLIMITED)
                    .thenApply(delivery -> delivery.status().name())
                    .exceptionally(failure -> CallException.from(failure).kind().name()));
        }

        private <T> T afterTimeouts(CompletableFuture<T> outcome) {
            tools.loop.advance(Duration.ofSeconds(5));
            return tools.loop.await(outcome);
        }
    }
}
