package dev.toolbridge.internal.core.schema;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.json.Json;
import java.util.function.Predicate;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EcmaPatternTest {
    /** The texts are JSON strings without their quotes. */
    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            ^a$                     ; a               ; a\\n
            ^\\d+$                  ; 12              ; \\u0661
            ^\\s$                   ; \\u00a0         ; \\u0085
            ^[^\\S]$                ; \\ufeff         ; a
            ^.$                     ; \\u0085         ; \\u2028
            ^[^]$                   ; \\n             ; ab
            a[]|b                   ; b               ; a
            ^[[&&a]+$               ; [&a             ; b
            ^[\\w-.]+$              ; a-.             ; /
            ^{a}]$                  ; {a}]            ; a
            ^a{2,}?$                ; aa              ; a
            a\\b                    ; a\\u00e9        ; ab
            ^\\p{Letter}\\P{Lu}$    ; \\u00e9a        ; aA
            ^\\p{Script=Greek}$     ; \\u03b1         ; a
            ^\\u{1F600}\\ud83d\\ude00$ ; \\ud83d\\ude00\\ud83d\\ude00 ; a
            ^(?<a_b>.)\\k<a_b>\\1$  ; aaa             ; aab
            ^(_|-)?a\\1$            ; a               ; _a-
            ^\\1(a\\1)$             ; a               ; aa
            (?<!a)b(?=c)            ; bc              ; abc
            ^\\v\\0\\cJ\\x41[\\b]$  ; \\u000b\\u0000\\nA\\b ; a
            """)
    void matchesAsEcmaScriptDoes(String source, String matching, String other) {
        Predicate<String> pattern = EcmaPattern.compile(source).asPredicate();
        assertThat(pattern)
                .accepts(Json.parse('"' + matching + '"').stringValue())
                .rejects(Json.parse('"' + other + '"').stringValue());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"(", "[a", "a++", "(?i)a", "\\Aa\\Z", "\\p{Nope}", "[z-a]", "\\", "\\k<none>", "a)", "(a)\\2"})
    void refusesWhatIsNotEcmaScript(String source) {
        assertThat(EcmaPattern.compiles(source)).isFalse();
    }
}
