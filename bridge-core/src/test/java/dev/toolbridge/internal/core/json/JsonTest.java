package dev.toolbridge.internal.core.json;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.ObjectNode;

class JsonTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "8123456789012345679",
                "-123456789012345678901234567890",
                "0.1",
                "1.50",
                "1e2",
                "1E+2",
                "-0",
                "-0.0",
                "0.0000001",
                "1e999999999999",
                "3.141592653589793238462643383279"
            })
    void numbersKeepTheirSpelling(String number) {
        assertThat(Json.text(Json.parse("[" + number + "]").deepCopy())).isEqualTo("[" + number + "]");
    }

    @Test
    void anIntegerOfThousandsOfDigitsCrosses() {
        String digits = "7".repeat(20_000);
        assertThat(Json.text(Json.parse(digits))).isEqualTo(digits);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Zoë 世界 🦀",
                "\u0000\u2028\n",
                "lone \uD83D half",
                "\uDE00",
                "ends high \uD83D",
                "\uD83D\uD83D\uDE00"
            })
    void everyCharacterSurvivesInNamesAndValues(String text) {
        ObjectNode value = Json.object().put(text.replaceAll("\\p{Cs}", ""), text);
        assertThat(JsonReader.DEFAULT.read(Json.bytes(value))).isEqualTo(value);
    }

    @Test
    void anErrorSaysWhere() {
        assertThatThrownBy(() -> Json.parse("{\n  \"a\": [1,\n  }"))
                .isInstanceOf(MalformedJsonException.class)
                .hasMessageContaining("line 3, column 3")
                .hasMessageNotContaining("Feature");
    }

    @Test
    void trailingTextAndDeepNestingAreRefused() {
        assertThatThrownBy(() -> Json.parse("{} {}")).hasMessageContaining("after the value");
        assertThatThrownBy(() -> Json.parse("[".repeat(100_000))).hasMessageContaining("deeper than 256");
        assertThat(JsonReader.strict(2).read("[[]]")).hasSize(1);
    }

    @Test
    void onlyTheLenientReaderTakesComments() {
        String edited = "{/* why */ \"a\": 1, // more\n}";
        assertThat(JsonReader.lenient().read(edited)).isEqualTo(Json.object().put("a", 1));
        assertThatThrownBy(() -> Json.parse(edited)).hasMessageNotContaining("ALLOW_");
    }

    @Test
    void prettyTextIsIndented() {
        assertThat(Json.pretty(Json.parse("{\"a\":[1.0],\"b\":{}}")))
                .isEqualTo("{\n  \"a\": [\n    1.0\n  ],\n  \"b\": {}\n}");
    }
}
