package dev.toolbridge.internal.core.json;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.IntNode;

class MembersTest {
    @ParameterizedTest
    @ValueSource(ints = {3, 12, 20, 60})
    void behavesAsALinkedHashMap(int names) {
        Random random = new Random(names);
        Map<String, JsonNode> members = new Members();
        Map<String, JsonNode> expected = new LinkedHashMap<>();
        for (int step = 0; step < 2_000; step++) {
            // The two prefixes have one hash.
            String name = (random.nextBoolean() ? "Aa" : "BB") + random.nextInt(names) / 2;
            JsonNode value = IntNode.valueOf(step);
            Function<Map<String, JsonNode>, Object> action = switch (random.nextInt(40)) {
                case 0 -> map -> map.values().removeIf(each -> each.intValue() % 3 == 0);
                case 1, 2, 3, 4 -> map -> map.remove(name);
                case 5, 6, 7, 8 -> map -> map.get(name);
                default -> map -> map.put(name, value);
            };

            assertThat(action.apply(members)).isEqualTo(action.apply(expected));
            assertThat(List.copyOf(members.entrySet())).isEqualTo(List.copyOf(expected.entrySet()));
            if (step % 50 == 0) {
                Map<String, JsonNode> original = members;
                members = new Members();
                members.putAll(original);
                original.clear();
                assertThat(original).isEmpty();
            }
        }
    }
}
