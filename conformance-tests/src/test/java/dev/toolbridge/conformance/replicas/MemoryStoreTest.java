package dev.toolbridge.conformance.replicas;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.store.MemoryStore;
import dev.toolbridge.internal.core.store.Store;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MemoryStoreTest extends StoreContract {
    private final Store store = new MemoryStore(loop);

    @Override
    Store store() {
        return store;
    }

    @Test
    void whatHasExpiredTakesNoRoomFromAnOlderValue() {
        TestLoop clock = new TestLoop();
        Store full = new MemoryStore(clock);
        byte[] megabyte = new byte[1 << 20];
        full.put("lasting", megabyte, Duration.ofDays(1)).join();
        for (int i = 0; i < 200; i++) {
            full.put("brief " + i, megabyte, Duration.ofSeconds(1)).join();
            clock.advance(Duration.ofSeconds(1));
        }
        assertThat(full.get("lasting").join()).isPresent();
    }

    @Test
    void aFullStoreForgetsWhatWasUsedLongestAgo() {
        Store full = new MemoryStore(new TestLoop());
        byte[] megabyte = new byte[1 << 20];
        full.put("read often", megabyte, LONG).join();
        for (int i = 0; i < 200; i++) {
            full.put("value " + i, megabyte, LONG).join();
            assertThat(full.get("read often").join()).isPresent();
        }

        assertThat(IntStream.range(0, 200)
                        .filter(i -> full.get("value " + i).join().isPresent()))
                .isEqualTo(IntStream.range(138, 200).boxed().toList());
    }
}
