package dev.toolbridge.internal.core.call;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FairQueueTest {
    private final Map<String, CompletableFuture<String>> started = new LinkedHashMap<>();

    private void submit(FairQueue queue, String... names) {
        for (String name : names) {
            queue.submit(name.substring(0, 1), () -> started.computeIfAbsent(name, first -> new CompletableFuture<>()));
        }
    }

    @Test
    void ownersTakeTurns() {
        submit(new FairQueue(1, 1), "a1", "a2", "a3", "b1", "b2");
        for (int i = 0; i < 4; i++) {
            List.copyOf(started.values()).get(i).complete("done");
        }
        assertThat(started.keySet()).containsExactly("a1", "b1", "a2", "b2", "a3");
    }

    @Test
    void oneOwnerCannotTakeEveryPermit() {
        submit(new FairQueue(3, 2), "a1", "a2", "a3", "b1", "c1");
        assertThat(started.keySet()).containsExactly("a1", "a2", "b1");
        started.get("a1").completeExceptionally(new IllegalStateException());
        assertThat(started.keySet()).containsExactly("a1", "a2", "b1", "c1");
    }

    @Test
    void aLongQueueOfWorkThatEndsAtOnceDoesNotRecurse() {
        FairQueue queue = new FairQueue(1, 1);
        submit(queue, "a1");
        List<CompletableFuture<String>> rest = Stream.generate(() -> queue.submit("a", () -> completedFuture("done")))
                .limit(20_000)
                .toList();
        started.get("a1").complete("done");
        assertThat(rest).allMatch(each -> "done".equals(each.getNow(null)));
    }
}
