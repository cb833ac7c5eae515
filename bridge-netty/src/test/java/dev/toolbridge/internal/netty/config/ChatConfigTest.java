package dev.toolbridge.internal.netty.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.json.Json;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChatConfigTest {
    private static final String FULL = """
        {'providers':{'p':{'type':'openai','baseUrl':'http://127.0.0.1:1/v1','apiKey':'first','headers':{'X-A':'b'}}},
         'models':{'a':{'tier':'simple','price':{'input':1,'output':2},'fallback':['b'],'parameters':{'seed':1}},'b':{}},
         'chat':{'maxCostUsd':0.5,'routing':{'complex':{'keywords':['hard']}}}}""";

    private static ChatConfig read(String config) {
        return ConfigFile.read("test", Json.parse(config.replace('\'', '"')), Map.of())
                .chat();
    }

    @Test
    void theSameTextGivesAnEqualConfig() {
        assertThat(read(FULL)).isEqualTo(read(FULL)).hasSameHashCodeAs(read(FULL));
    }

    @ParameterizedTest
    @CsvSource(
            quoteCharacter = '`',
            value = {
                "first,second",
                "simple,complex",
                "'output':2,'output':3",
                "'seed':1,'seed':2",
                "hard,easy",
                "0.5,0.6"
            })
    void anyChangeGivesAnother(String before, String after) {
        assertThat(read(FULL.replace(before, after))).isNotEqualTo(read(FULL));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        'openai'   | 'ollama'                      | providers.p.type
        'b':{}     | 'b':{'provider':'q'}          | models.b.provider
        'b':{}     | 'b':{},'auto':{}              | models.auto
        ['b']      | ['a']                         | models.a.fallback
        ['b']      | ['c']                         | models.a.fallback
        'simple'   | 'easy'                        | models.a.tier
        'input':1, | ``                            | models.a.price.input
        'output':2 | 'output':-2                   | models.a.price.output
        'seed':1   | 'stream':true                 | models.a.parameters.stream
        0.5        | 0                             | chat.maxCostUsd
        'hard'     | ' '                           | chat.routing.complex.keywords
        """)
    void aMistakeIsNamed(String right, String wrong, String key) {
        assertThatThrownBy(() -> read(FULL.replace(right, wrong)))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining(key);
    }
}
