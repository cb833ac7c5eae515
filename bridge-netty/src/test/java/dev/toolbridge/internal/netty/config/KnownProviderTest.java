package dev.toolbridge.internal.netty.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.chat.Models;
import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Reads configs only: nothing is sent to these addresses. */
class KnownProviderTest {
    private static ChatConfig read(String json) {
        return ConfigFile.read("c", Json.parse(json.replace('\'', '"')), Map.of())
                .chat();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            mine      | {}                           | openai api.openai.com
            mine      | {'type': 'anthropic'}        | anthropic api.anthropic.com
            Anthropic | {}                           | anthropic api.anthropic.com
            groq      | {'type': 'responses'}        | responses api.groq.com
            groq      | {'type': 'gemini'}           | gemini generativelanguage.googleapis.com
            ollama    | {}                           | openai 127.0.0.1
            gemini    | {'baseUrl': 'http://a.test'} | openai a.test
            """)
    void anEntryWithoutAnAddressMeansTheServiceOfItsNameOrItsType(String name, String entry, String meant) {
        ProviderConfig provider = read("{'providers': {'" + name + "': " + entry + "}}")
                .providers()
                .get(name);

        assertThat(provider.type() + " " + provider.baseUrl().getHost()).isEqualTo(meant);
    }

    @Test
    void aNameThatIsNotListedGoesToTheFirstProviderThatTakesIt() {
        Models models = read("""
                {'providers': {'a': {'models': ['gpt-*']}, 'b': {'models': ['g*']}, 'c': {}},
                 'models': {'gpt-own': {'provider': 'c'}}}""").loop().models();

        assertThat(Stream.of("gpt-1", "gemma", "gpt-own")
                        .map(name -> models.find(name).provider()))
                .containsExactly("a", "b", "c");
        assertThat(models.find("other")).isNull();
    }
}
