package dev.toolbridge.internal.netty.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.json.Json;
import java.nio.charset.Charset;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class DocumentsTest {
    private static String yaml(String text) {
        return Json.text(Documents.parse("c.yaml", text.getBytes(UTF_8))).replace('"', '\'');
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void aFileReadsTheSameHoweverItWasSaved(String charset) {
        for (String mark : List.of("", "\uFEFF")) {
            for (String text : List.of("// note\r\n{\"a\": [\"é😀\",],}\r\n", "# note\r\na:\r\n  - é😀\r\n")) {
                JsonNode read = Documents.parse("input", (mark + text).getBytes(Charset.forName(charset)));
                assertThat(Json.text(read)).isEqualTo(Json.text(Json.parse("{\"a\":[\"é😀\"]}")));
            }
        }
    }

    @Test
    void aliasesAndMergeKeysAreResolved() {
        assertThat(yaml("a: &a {x: 1, y: &n 2}\nb: &b {x: 3, z: 4}\nc: {y: 0, <<: [*a, *b], w: *n, '<<': 5}"))
                .endsWith("'c':{'y':0,'x':1,'z':4,'w':2,'<<':5}}");
    }

    @Test
    void scalarsKeepTheirSpelling() {
        assertThat(
                        yaml(
                                "200: [1.10, 007, +1555, .5, no, 2024-01-01, '1', !!str 2, ~, True, 12345678901234567890]\n---\n"))
                .isEqualTo("{'200':[1.10,'007','+1555',0.5,'no','2024-01-01','1','2',null,true,12345678901234567890]}");
    }

    @Test
    void aliasesCannotMakeADocumentHugeOrDeepOrEndless() {
        StringBuilder wide = new StringBuilder("a0: &a0 [x]\n");
        StringBuilder deep = new StringBuilder(wide);
        for (int i = 1; i < 300; i++) {
            wide.append("a%d: &a%d [*a%d, *a%d]\n".formatted(i, i, i - 1, i - 1));
            deep.append("a%d: &a%d [*a%d]\n".formatted(i, i, i - 1));
        }
        assertThatThrownBy(() -> yaml(wide.toString())).hasMessageContaining("aliases expand to more than");
        assertThatThrownBy(() -> yaml(deep.toString())).hasMessageContaining("nested deeper");
        assertThatThrownBy(() -> yaml("[".repeat(5000))).hasMessageContaining("nested deeper");
        assertThatThrownBy(() -> yaml("a: &a [*a]")).hasMessageContaining("needs an anchor");
    }

    @ParameterizedTest
    @ValueSource(strings = {"a: 1\nkey: secret: x", "a: 1\n--- secret", "a: 1\nb: *secret", "a: 1\nb: secret\u0001"})
    void anErrorNamesTheLineAndQuotesNothing(String text) {
        assertThatThrownBy(() -> yaml(text))
                .hasMessageStartingWith("c.yaml: ")
                .hasMessageContaining("line 2")
                .hasMessageNotContaining("secret");
    }

    static Stream<Arguments> whatOtherParsersRead() {
        return Stream.of(
                Arguments.of("a: |+\n    \nb: 1", "\n"),
                Arguments.of("a: >- # note\r\n      \r\n\r\n  x\r\n", "\n\nx"),
                Arguments.of("a: |\n  x\n\t\nb: 1", "x\n"),
                Arguments.of("a:\tx\t# note", "x"),
                Arguments.of("a: it\u0092s", "it\u0092s"),
                Arguments.of("a: \"\\L\\P\\\t\\\\L\"", "\u2028\u2029\t\\L"),
                Arguments.of("b: [-, +]\na: 'C:\\Logs [a, -] *x.y $1'", "C:\\Logs [a, -] *x.y $1"),
                Arguments.of("b: &pet.v1/name x\na: *pet.v1/name", "x"),
                Arguments.of("a: " + "x".repeat((1 << 20) - 4) + "😀😀", "x".repeat((1 << 20) - 4) + "😀😀"));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("whatOtherParsersRead")
    void yamlThatOtherParsersReadIsRead(String text, String value) {
        assertThat(Documents.parse("c.yaml", text.getBytes(UTF_8)).path("a").stringValue())
                .isEqualTo(value);
    }
}
