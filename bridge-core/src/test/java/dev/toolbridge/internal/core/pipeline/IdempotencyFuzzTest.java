package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.fuzz.Damage;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.store.MemoryStore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Digests;
import java.time.Duration;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever the store holds under an {@code Idempotency-Key}, a repeat gets a verdict and runs nothing. */
class IdempotencyFuzzTest {
    private static final Damage DAMAGE =
            Damage.with("version request credential rights answer", "[null,1,2,1.5,1e400,true,'','all',[],{}]");
    private static final String KEY = "idempotency:v1:" + Digests.sha256Hex("[\"\",\"k\"]");

    private static Idempotency.State repeatAfter(UnaryOperator<byte[]> change) {
        Client client = new Client();
        assertThat(client.request()).isEqualTo(Idempotency.State.FIRST);
        byte[] stored = client.loop.await(client.store.get(KEY)).orElseThrow();
        client.store.put(KEY, change.apply(stored), Duration.ofHours(1));

        Idempotency.State state = client.request();
        assertThat(client.runs).isOne();
        return state;
    }

    @Test
    void anAnswerInALaterFormatOrCutShortIsNotReplayed() {
        assertThat(repeatAfter(stored -> stored)).isEqualTo(Idempotency.State.REPEAT);
        assertThat(repeatAfter(stored ->
                        Json.bytes(Json.without(JsonReader.DEFAULT.read(stored)).put("version", 2))))
                .isEqualTo(Idempotency.State.UNKNOWN);
        assertThat(repeatAfter(stored -> Arrays.copyOf(stored, 20))).isEqualTo(Idempotency.State.UNKNOWN);
    }

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void anyEntry(byte[] input) {
        assertThat(repeatAfter(stored -> DAMAGE.apply(stored, 3, new Choices(input))))
                .isNotEqualTo(Idempotency.State.FIRST);
    }

    private static final class Client {
        final TestLoop loop = new TestLoop();
        final Store store = new MemoryStore(loop);
        int runs;

        Idempotency.State request() {
            Idempotency.Rights rights = new Idempotency.Rights(Principal.ANONYMOUS, "all", () -> completedFuture(true));
            return loop.await(new Idempotency(loop, store)
                            .once(
                                    rights,
                                    "k",
                                    Json.object(),
                                    Reservation.UNLIMITED,
                                    new Cancellation(),
                                    () -> completedFuture(
                                            new Idempotency.Done(Json.object().put("run", ++runs), false))))
                    .state();
        }
    }
}
