package dev.toolbridge.internal.core.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class RedactorTest {
    private static final String SECRET = "QWERTYUIOP";

    private final Redactor redactor = new Redactor(List.of(SECRET));

    @Test
    void anExcerptShowsNoPartOfASecretWhereverItIsCut() {
        String text = "first " + SECRET + SECRET + " then " + SECRET + " end";
        for (int maxLength = 1; maxLength <= text.length(); maxLength++) {
            assertThat(redactor.excerpt(text, maxLength)).startsWith("f").doesNotContainPattern("[A-Z]");
        }
    }

    @Test
    void anExcerptEndsWithTheSecretThatItsLimitFallsIn() {
        assertThat(redactor.excerpt("key " + SECRET + " was refused", 6)).isEqualTo("key (hidden)...");
        assertThat(redactor.excerpt("key " + SECRET + " was refused", 4)).isEqualTo("key ...");
    }
}
