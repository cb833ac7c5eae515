package dev.toolbridge.internal.core.json;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.text.Redactor;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

class JsonExcerptTest {
    @Test
    void aSmallValueStaysAsItIs() {
        String json = "{\"a\":[1.50,null,true,\"\"],\"b\":{}}";

        assertThat(Json.text(JsonExcerpt.of(Json.parse(json), 100, UnaryOperator.identity())))
                .isEqualTo(json);
    }

    @Test
    void saysWhatItLeavesOut() {
        JsonNode value = Json.parse("{\"rows\":[" + "[],".repeat(9_999) + "[]],\"b\":1,\"c\":2}");

        assertThat(Json.text(JsonExcerpt.of(value, 20, UnaryOperator.identity())))
                .isEqualTo("{\"rows\":[[],[],\"... 9998 more\"],\"...\":\"2 more\"}");
    }

    @Test
    void noCutLeavesTheStartOfASecret() {
        Redactor secrets = new Redactor(List.of("ZZZZZZZZ"));
        JsonNode value = StringNode.valueOf("a ZZZZZZZZ {\"api_key\": \"Z\\\"Z\"} " + "b".repeat(10_000));

        for (int limit = 1; limit < 60; limit++) {
            assertThat(Json.text(JsonExcerpt.of(value, limit, secrets::redact))).doesNotContain("Z");
        }
    }
}
