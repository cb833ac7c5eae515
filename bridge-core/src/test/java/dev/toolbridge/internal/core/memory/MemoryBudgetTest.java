package dev.toolbridge.internal.core.memory;

import static dev.toolbridge.internal.core.pipeline.TestTools.text;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

class MemoryBudgetTest {
    private static final long MB = 1 << 20;

    private final MemoryBudget budget = new MemoryBudget(96 * MB);

    /** How many megabytes {@code owner} is given. */
    private int fill(String owner, boolean hasPeers) {
        for (int given = 0; ; given++) {
            try {
                budget.open(owner, hasPeers).reserve(MB);
            } catch (InsufficientMemoryException full) {
                return given;
            }
        }
    }

    @Test
    void largeMessagesLeaveAnEighthToSmallOnes() {
        assertThat(fill("", false)).isEqualTo(84);
        budget.open("", false).reserve(200_000);
        assertThat(budget.used()).isGreaterThan(83 * MB);
    }

    @Test
    void eachOfSeveralKeysLeavesRoomForTheNext() {
        assertThat(List.of(fill("a", true), fill("b", true))).containsExactly(64, 20);
        assertThatThrownBy(() -> budget.open("a", true).reserve(200_000)).hasMessageContaining("this key's share");
        budget.open("c", true).reserve(200_000);
    }

    @Test
    void aTinyMessageIsNeverRefused() {
        Reservation memory = new MemoryBudget(0).open("a", true);
        assertThat(memory.meter(() -> Json.parse("{\"n\":[1,2,3]}"))).hasSize(1);
    }

    @Test
    void theLastCloseGivesEverythingBackAndLaterWorkHoldsNothing() {
        Reservation memory = budget.open("a", true);
        memory.reserve(MB);
        memory.retain().close();
        assertThat(budget.used()).isPositive();
        memory.close();
        memory.reserve(MB);
        assertThat(budget.used()).isZero();
        assertThatThrownBy(() -> memory.reserve(96 * MB)).isInstanceOf(InsufficientMemoryException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"{},", "[],", "\"a\",", "1.5,", "1e1,", "{\"a\":1},"})
    void aTreeOfTinyValuesIsRefusedBeforeItIsBuilt(String element) {
        String text = "[" + element.repeat(100_000) + "0]";
        Reservation memory = new MemoryBudget(8L * text.length()).open("", false);
        assertThatThrownBy(() -> memory.meter(() -> Json.parse(text))).isInstanceOf(InsufficientMemoryException.class);
        assertThatThrownBy(() -> memory.meter(() -> JsonReader.DEFAULT.read(text.getBytes(UTF_8))))
                .isInstanceOf(InsufficientMemoryException.class);
        assertThat(memory.held()).isZero();
    }

    @Test
    void onlyATreeThatIsKeptStaysReserved() {
        Reservation memory = budget.open("a", true);
        String text = "\"" + "x".repeat(1_000_000) + "\"";
        assertThatThrownBy(() -> memory.meter(() -> Json.parse(text + "]"))).isInstanceOf(MalformedJsonException.class);
        assertThat(memory.meter(() -> Json.matches(text, JsonNode::isString))).isTrue();
        assertThat(budget.used()).isZero();
        memory.meter(() -> Json.bytes(Json.parse(text)));
        assertThat(budget.used()).isBetween(990_000L, 1_010_000L);
    }

    @Test
    void oneWideCharacterDoublesAString() {
        Reservation memory = budget.open("a", true);
        memory.meter(() -> JsonReader.DEFAULT.read(("\"" + "x".repeat(1_000_000) + "\u20ac\"").getBytes(UTF_8)));
        assertThat(memory.held()).isGreaterThan(2_000_000);
    }

    @Test
    void aLargeRenderingIsRefusedWhileItIsWritten() {
        ArrayNode repeated = Json.array();
        String text = "x".repeat(1_000_000);
        IntStream.range(0, 10_000).forEach(i -> repeated.add(text));
        MemoryBudget small = new MemoryBudget(8 * MB);
        assertThatThrownBy(() -> small.open("a", true).meter(() -> Json.bytes(repeated)))
                .isInstanceOf(InsufficientMemoryException.class);
        assertThat(small.used()).isZero();
    }
}
