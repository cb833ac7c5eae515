package dev.toolbridge.internal.netty.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An error in a config is logged, so it says where the fault is and not what stands there. */
class ConfigSecretsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
  c.json | {"key": Zq9hush}
  c.json | {"key": Zq9-hush.x}
  c.json | {"key": 123Zq9hush}
  c.json | {"key": "a"Zq9hush"}
  c.json | {"key": "\\Zq9hush"}
  c.json | {"key": 'Zq9hush'}
  c.json | {"key": nullZq9hush}
  c.json | {Zq9hush}
  c.json | {} Zq9hush
  c.yaml | key: *Zq9hush
  c.yaml | key: !Zq9hush!x y
  c.yaml | key: "\\Zq9hush"
  c.yaml | key: "\\xZq9hush"
  c.yaml | key: @Zq9hush
  c.yaml | key: [Zq9hush
  c.yaml | key: >Zq9hush""")
    void aSyntaxErrorGivesItsLineAndColumnAndQuotesNothing(String name, String text) {
        assertThatThrownBy(() -> Documents.parse(name, text.getBytes(UTF_8)))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("at line 1, column")
                .hasMessageNotContainingAny("Z", "hush", "90");
    }
}
