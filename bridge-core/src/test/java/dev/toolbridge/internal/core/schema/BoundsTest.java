package dev.toolbridge.internal.core.schema;

import static dev.toolbridge.internal.core.schema.ValidationTest.compile;
import static dev.toolbridge.internal.core.schema.ValidationTest.json;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Costly checks leave the event loop, and then either finish or are refused. */
class BoundsTest {
    private static List<String> afterLeavingTheLoop(CompiledSchema schema, JsonNode value) {
        assertThat(schema.checkQuickly(value, true)).isNull();
        return schema.violations(value);
    }

    private static CompiledSchema chain(int length, String link) {
        String definitions = IntStream.range(0, length)
                .mapToObj(i -> "'d" + i + "':" + link.replace("NEXT", "{'$ref':'#/$defs/d" + (i + 1) + "'}"))
                .collect(Collectors.joining(","));
        return compile("{'$ref':'#/$defs/d0','$defs':{" + definitions + ",'d" + length + "':{'type':'string'}}}");
    }

    @Test
    void anOrdinaryCallStaysOnTheLoop() {
        assertThat(compile("{'items':{'type':'integer'}}").checkQuickly(json("['1',2]"), true))
                .isEqualTo(new Verdict(json("[1,2]"), List.of()));
    }

    @Test
    void aCatastrophicPatternIsRefusedByName() {
        assertThat(afterLeavingTheLoop(
                        compile("{'properties':{'code':{'pattern':'^(.*a){25}$'}}}"),
                        json("{'code':'" + "a".repeat(60) + "!'}")))
                .singleElement()
                .asString()
                .startsWith("code takes too long to check against the pattern");
    }

    @Test
    void aPatternThatGaveUpIsNotTakenForAMismatch() {
        assertThat(afterLeavingTheLoop(compile("{'not':{'pattern':'^(.*a){25}$'}}"), json("'" + "a".repeat(60) + "!'")))
                .isNotEmpty();
    }

    @Test
    void backtrackingThatReadsNothingIsBoundedToo() {
        assertThat(afterLeavingTheLoop(compile("{'pattern':'" + "(a?|b?)".repeat(60) + "(?!)'}"), json("''")))
                .isNotEmpty();
    }

    @Test
    void aLongValidStringPassesARecursivePattern() {
        assertThat(afterLeavingTheLoop(compile("{'pattern':'^(a|bc)*$'}"), json("'" + "abc".repeat(30_000) + "'")))
                .isEmpty();
    }

    @Test
    void aLargeValidValuePasses() {
        assertThat(afterLeavingTheLoop(
                        compile("{'items':{'anyOf':[{'type':'null'},{'minimum':0}]}}"),
                        json("[" + "1,".repeat(100_000) + "1]")))
                .isEmpty();
    }

    @Test
    void aReferenceExplosionIsRefused() {
        assertThat(afterLeavingTheLoop(chain(60, "{'anyOf':[NEXT,NEXT]}"), json("1")))
                .singleElement()
                .asString()
                .contains("too long");
    }

    @Test
    void aLongChainOfReferencesIsFollowed() {
        assertThat(afterLeavingTheLoop(chain(10_000, "NEXT"), json("1")))
                .singleElement()
                .asString()
                .contains("must be of type");
    }
}
