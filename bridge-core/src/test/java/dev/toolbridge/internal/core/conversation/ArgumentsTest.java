package dev.toolbridge.internal.core.conversation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.json.Json;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.StringNode;

class ArgumentsTest {
    @ParameterizedTest
    @ValueSource(strings = {"", " \n", "null", "{}", "\"\"", "\"{}\""})
    void nothingIsNoArguments(String text) {
        assertThat(Arguments.read(StringNode.valueOf(text))).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {" {\"a\":1.50}\n", "\"{\\\"a\\\":1.50}\"", "```json\n{\"a\":1.50}\n```", "```{\"a\":1.50}```"})
    void wrappingIsRemoved(String text) {
        assertThat(Json.text(Arguments.read(StringNode.valueOf(text)))).isEqualTo("{\"a\":1.50}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{",
                "{\"a\":1",
                "{\"a\":\"x",
                "\"{\\\"a\\\":\"",
                "```json\n",
                "```json\n{\"a\":",
                "{}{}",
                "[]",
                "5",
                "\"rain\""
            })
    void nothingElseIsGuessedAt(String text) {
        assertThatThrownBy(() -> Arguments.read(StringNode.valueOf(text)))
                .isInstanceOf(CallException.class)
                .hasMessageContaining("JSON");
    }
}
