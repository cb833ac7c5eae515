package dev.toolbridge.internal.core.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.call.TestLoop;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MemoryStoreClockTest {
    private static final Duration HOUR = Duration.ofHours(1);
    private static final byte[] MEGABYTE = new byte[1 << 20];

    private final TestLoop loop = new TestLoop();
    private final Store store = new MemoryStore(loop);

    private boolean has(String key) {
        return loop.await(store.get(key)).isPresent();
    }

    @Test
    void aValueLastsExactlyItsTimeToLive() {
        store.put("key", new byte[1], HOUR);
        loop.advance(HOUR.minusNanos(1));
        assertThat(has("key")).isTrue();
        loop.advance(Duration.ofNanos(1));
        assertThat(has("key")).isFalse();
    }

    @Test
    void aWindowRunsFromItsFirstAmount() {
        store.add("count", 2, HOUR);
        loop.advance(Duration.ofMinutes(40));
        assertThat(loop.await(store.add("count", 3, HOUR))).isEqualTo(new Store.Count(5, Duration.ofMinutes(20)));
        loop.advance(Duration.ofMinutes(20));
        assertThat(loop.await(store.add("count", 1, HOUR))).isEqualTo(new Store.Count(1, HOUR));
    }

    @Test
    void anOwnerThatFloodsTheStoreLosesOnlyItsOwnValues() {
        store.put("quiet", "answer", MEGABYTE, HOUR);
        for (int i = 0; i < 200; i++) {
            store.put("noisy", "flood " + i, MEGABYTE, HOUR);
        }

        assertThat(has("answer")).isTrue();
        assertThat(has("flood 0")).isFalse();
        assertThat(has("flood 199")).isTrue();
    }

    @Test
    void aLatecomerWinsHalfOfAFullStore() {
        for (String owner : List.of("early", "late")) {
            for (int i = 0; i < 100; i++) {
                store.put(owner, owner + i, MEGABYTE, HOUR);
            }
        }

        assertThat(List.of("early", "late"))
                .allSatisfy(owner -> assertThat(IntStream.range(0, 100)
                                .filter(i -> has(owner + i))
                                .count())
                        .isBetween(31L, 32L));
    }

    @Test
    void isNotForOtherThreads() {
        assertThatThrownBy(() -> loop.await(loop.offload(() -> store.get("key"))))
                .isInstanceOf(IllegalStateException.class);
    }
}
