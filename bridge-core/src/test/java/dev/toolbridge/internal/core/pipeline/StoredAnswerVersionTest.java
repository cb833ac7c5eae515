package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.store.MemoryStore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Digests;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class StoredAnswerVersionTest {
    private final TestLoop loop = new TestLoop();
    private final Store store = new MemoryStore(loop);
    private final AtomicInteger runs = new AtomicInteger();

    private Idempotency.State request() {
        Idempotency.Rights rights = new Idempotency.Rights(Principal.ANONYMOUS, "all", () -> completedFuture(true));
        return loop.await(new Idempotency(loop, store)
                        .once(
                                rights,
                                "k",
                                Json.object(),
                                Reservation.UNLIMITED,
                                new Cancellation(),
                                () -> completedFuture(
                                        new Idempotency.Done(Json.object().put("run", runs.incrementAndGet()), false))))
                .state();
    }

    @Test
    void anAnswerInALaterFormatIsNeitherReplayedNorRunAgain() {
        assertThat(List.of(request(), request())).containsExactly(Idempotency.State.FIRST, Idempotency.State.REPEAT);
        String key = "idempotency:v1:" + Digests.sha256Hex("[\"\",\"k\"]");
        JsonNode stored = JsonReader.DEFAULT.read(loop.await(store.get(key)).orElseThrow());
        store.put(key, Json.bytes(Json.without(stored).put("version", 2)), Duration.ofHours(1));

        assertThat(request()).isEqualTo(Idempotency.State.UNKNOWN);
        assertThat(runs).hasValue(1);
    }
}
