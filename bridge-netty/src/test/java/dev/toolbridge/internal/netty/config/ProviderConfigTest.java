package dev.toolbridge.internal.netty.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import java.util.Objects;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProviderConfigTest {
    private static ChatConfig read(String config) {
        return ConfigFile.read("config", Json.parse(config.replace('\'', '"')), Map.of())
                .chat();
    }

    @ParameterizedTest
    @CsvSource({
        "openai,https://api.openai.com/v1",
        "responses,https://api.openai.com/v1",
        "anthropic,https://api.anthropic.com/v1",
        "gemini,https://generativelanguage.googleapis.com/v1beta"
    })
    void eachTypeHasItsVendorsUrl(String type, String url) {
        assertThat(read("{'providers':{'p':{'type':'" + type + "'}}}")
                        .providers()
                        .get("p")
                        .baseUrl())
                .hasToString(url);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
'apiKey':'k','tokenFile':'t' |                        | only one of
                             | 'image':false          | models.m.abilities.image
                             | 'forcedChoice':'often' | withoutReasoning
                             | 'efforts':['none']     | reasoningOff
                             | 'maxResultChars':10    | at least 1000
""")
    void aMistakeIsNamed(String provider, String abilities, String named) {
        assertThatThrownBy(() -> read("{'providers':{'p':{" + Objects.toString(provider, "")
                        + "}},'models':{'m':{'abilities':{" + Objects.toString(abilities, "") + "}}}}"))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining(named);
    }
}
