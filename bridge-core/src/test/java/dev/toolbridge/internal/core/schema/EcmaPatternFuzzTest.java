package dev.toolbridge.internal.core.schema;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import com.code_intelligence.jazzer.mutation.annotation.NotNull;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.node.StringNode;

class EcmaPatternFuzzTest {
    static Stream<Arguments> seeds() {
        return Stream.of(
                Arguments.of("^(?<w>[\\w-]+)\\s\\k<w>\\b$", "a-b a-b"),
                Arguments.of("(?<![^\\d\\p{Lu}])\\u{1F600}{2,3}?|\\cJ\\x41[]", "\uD83D\uDE00\uD83D\uDE00"),
                Arguments.of("^(a|a?)+\\1$", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!"));
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void aPatternIsRefusedOrRunsWithinItsBudget(@NotNull String source, @NotNull String text) {
        Pattern literal = EcmaPattern.compile("^" + text.replaceAll("[\\\\^$.*+?()\\[\\]{}|]", "\\\\$0") + "$");
        assertThat(literal.matcher(text).find()).as("a text matches itself").isTrue();
        if (!EcmaPattern.compiles(source)) {
            return;
        }
        WorkBudget budget = WorkBudget.quick(StringNode.valueOf(text));

        boolean matches = new MeteredPattern(source).matches(text, budget);

        boolean matchesInAGroup = new MeteredPattern("(?:" + source + ")|[]").matches(text, budget);
        if (budget.spend(0)) {
            assertThat(matchesInAGroup).isEqualTo(matches);
        }
    }
}
