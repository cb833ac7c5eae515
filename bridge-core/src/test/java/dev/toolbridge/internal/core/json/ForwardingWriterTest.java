package dev.toolbridge.internal.core.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

class ForwardingWriterTest {
    private static JsonNode read(String text) {
        return JsonReader.DEFAULT.keepingText().read(text.getBytes(UTF_8));
    }

    private static String forwarded(JsonNode value) {
        return new String(ForwardingWriter.bytes(value), UTF_8);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " ", "\uFEFF", "\r\n"})
    void anObjectKeepsItsSpellingWhereverItIsPut(String before) {
        JsonNode sent = read(before + "{\"list\": [ {\"a\": \"\\u00e9\" } , { } ], \"b\":{\"c\" :1.0}}\n");

        ObjectNode next = Json.object().set("b", sent.get("b")).put("new", 1).set("list", sent.get("list"));

        assertThat(forwarded(next)).isEqualTo("{\"b\":{\"c\" :1.0},\"new\":1,\"list\":[{\"a\": \"\\u00e9\" },{ }]}");
        assertThat(forwarded(sent.get("b"))).isEqualTo("{\"c\" :1.0}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "\uFEFF", "\r\n "})
    void aLongStringKeepsItsSpellingInAnotherTree(String before) {
        String literal = "\"\\u00e9 \\/ \\\" \u2014 " + "x".repeat(200) + "\\\\\"";
        JsonNode sent =
                read(before + "{\"messages\":[{\"content\" :\n " + literal + " ,\"more\":[1, " + literal + "]}]}");
        String text = sent.at("/messages/0/content").stringValue();

        ObjectNode translated = Json.object().put("text", text).put("changed", text + "!");
        translated.putArray("parts").add(1).add(sent.at("/messages/0/more/1").stringValue());

        assertThat(ForwardingWriter.write(translated, sent, null).bytes())
                .asString(UTF_8)
                .isEqualTo(
                        "{\"text\":%s,\"changed\":%s,\"parts\":[1,%1$s]}",
                        literal, Json.text(translated.get("changed")));
    }

    @Test
    void aRepeatedNameIsPassedOnOnlyWithTheValueThatWasRead() {
        assertThat(forwarded(read("{\"a\": {\"role\":\"system\",\"r\\u006fle\":\"user\"}}")))
                .isEqualTo("{\"a\":{\"role\":\"user\"}}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\n", "\r", "\r\n"})
    void theOutputIsOneLine(String lineBreak) {
        assertThat(forwarded(read("{\"a\":{\"b\":" + lineBreak + "1}}"))).isEqualTo("{\"a\":{\"b\":1}}");
        assertThat(forwarded(read("{\"a\":1" + lineBreak + "}"))).isEqualTo("{\"a\":1}");
    }

    static Stream<Consumer<ArrayNode>> changes() {
        return Stream.of(
                list -> list.add(1),
                list -> list.insert(0, 1),
                list -> list.addAll(Json.array().add(1)),
                list -> list.set(1, 2),
                list -> list.remove(0),
                list -> list.removeIf(JsonNode::isNumber),
                ArrayNode::removeAll,
                list -> ((ObjectNode) list.get(0)).put("a", 2),
                list -> ((ObjectNode) list.get(0)).remove("a"),
                list -> ((ObjectNode) list.get(0)).retain("b"),
                list -> ((ObjectNode) list.get(0)).removeAll());
    }

    @ParameterizedTest
    @MethodSource("changes")
    void aChangeDeepInTheTreeIsNotLost(Consumer<ArrayNode> change) {
        String text = "{\"list\":[{\"a\":1},1]}";
        JsonNode sent = read(text);

        change.accept((ArrayNode) sent.get("list"));

        assertThat(forwarded(sent)).isEqualTo(Json.text(sent)).isNotEqualTo(text);
    }

    @Test
    void theEntriesOfAnEarlierBodyAreCopiedAndNotWritten() {
        ObjectNode first = Json.object().put("text", "x".repeat(20_000));
        ObjectNode second = Json.object().put("text", "\u00e9");
        ArrayNode entries = Json.array().add(first).add(7).add(second);
        ForwardingWriter.Written earlier =
                ForwardingWriter.write(Json.object().set("messages", entries), Json.object(), null);
        ObjectNode body = Json.object()
                .put("stream", true)
                .set("messages", entries.insert(0, second).add(Json.object()));
        String expected = Json.text(body);

        // Only a copy of the earlier bytes can still hold what these take out.
        first.removeAll();
        second.removeAll();
        ForwardingWriter.Written later = ForwardingWriter.write(body, Json.object(), earlier);

        assertThat(later.bytes()).asString(UTF_8).isEqualTo(expected);
        assertThat(ForwardingWriter.write(body, Json.object(), later).bytes())
                .asString(UTF_8)
                .isEqualTo(expected);
    }
}
