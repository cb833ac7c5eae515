package dev.toolbridge.internal.core.toolloop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TurnKeysTest {
    /** Stored turns are found by this rule, so it cannot change. */
    private static final Pattern UNGUESSABLE =
            Pattern.compile("[a-zA-Z0-9]{9}|(?=[\\w-]{16,128}$).*([a-zA-Z0-9]{16}|[0-9a-f-]{32}).*");

    @Test
    void tellsIdsThatNobodyCouldGuessFromOthers() {
        Random random = new Random(1);
        String[] alphabets = {
            "abzAZ09", "abcdef09-", "af09-", "abcdefgABCXYZ0123456789_", "abcdefgABCXYZ0123456789.\u00e9"
        };
        for (int i = 0; i < 10_000; i++) {
            String alphabet = alphabets[i % alphabets.length];
            String id = IntStream.range(0, random.nextInt(i % 2 == 0 ? 40 : 140))
                    .mapToObj(unused -> String.valueOf(alphabet.charAt(random.nextInt(alphabet.length()))))
                    .collect(Collectors.joining());

            assertThat(TurnKeys.isUnguessable(id))
                    .as(id)
                    .isEqualTo(UNGUESSABLE.matcher(id).matches());
        }
    }
}
