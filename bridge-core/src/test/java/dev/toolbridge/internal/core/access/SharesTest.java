package dev.toolbridge.internal.core.access;

import static dev.toolbridge.internal.core.access.TestPrincipals.key;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SharesTest {
    private static int takeAll(Shares shares, Principal principal) {
        while (shares.hasRoomFor(principal)) {
            shares.acquire(principal.id());
        }
        return shares.heldBy(principal.id());
    }

    @ParameterizedTest
    @CsvSource({"16, 1, 16", "16, 2, 12", "2, 2, 1", "1, 2, 1", "16, 100, 8", "20000, 4, 12500"})
    void theFirstToComeLeavesWhatIsReservedForTheOthers(int capacity, int keys, int taken) {
        assertThat(takeAll(new Shares(capacity), key("a", keys))).isEqualTo(taken);
    }

    @Test
    void everyKeyGetsItsShareHoweverGreedyTheEarlierOnesWere() {
        for (int keys = 1; keys <= 8; keys++) {
            for (int capacity = 2 * keys; capacity <= 50; capacity++) {
                Shares shares = new Shares(capacity);
                for (int i = 0; i < keys; i++) {
                    assertThat(takeAll(shares, key("k" + i, keys))).isGreaterThanOrEqualTo(capacity / 2 / keys);
                }
                assertThat(shares.isFull()).isTrue();
            }
        }
    }
}
