package dev.toolbridge.internal.adapters.profiles;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.RuleLinter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The first two laws on generated schemas. {@code -Dschemas=N} runs a longer campaign. */
class GeneratedLawsTest {
    private static final int SCHEMAS = Integer.getInteger("schemas", 300);

    @ParameterizedTest
    @EnumSource
    void everySchemaBecomesLegal(Target target) {
        RuleLinter linter = target.linter();
        List<String> failures = new ArrayList<>();
        for (int seed = 0; seed < SCHEMAS; seed++) {
            ObjectNode schema = new SchemaGenerator(new Random(seed)).root();
            ObjectNode lowered = target.lower(schema).schema();
            List<String> broken = linter.broken(lowered, "error");
            if (!broken.isEmpty()) {
                failures.add("seed " + seed + " " + broken + "\n  original " + Json.text(schema) + "\n  lowered "
                        + Json.text(lowered));
            }
        }
        assertNone(failures);
    }

    @Test
    @Timeout(value = 20, unit = TimeUnit.MINUTES)
    void everyValidCallIsSayable() {
        List<String> failures = new ArrayList<>();
        int samples = 0;
        for (int seed = 0; seed < SCHEMAS; seed++) {
            ObjectNode schema = new SchemaGenerator(new Random(seed)).root();
            String before = Json.text(schema);
            List<JsonNode> values = new ArgumentGenerator(schema, seed).samples(10);
            samples += values.size();
            for (Target target : Target.values()) {
                String label = "seed " + seed + " ";
                Laws.roundTripFailure(schema, target, values).ifPresent(failure -> failures.add(label + failure));
            }
            assertThat(Json.text(schema)).as("the original is not changed").isEqualTo(before);
        }
        System.out.println(SCHEMAS + " schemas, " + samples + " samples");
        assertThat(samples).isGreaterThan(SCHEMAS);
        assertNone(failures);
    }

    /** Shows the shortest failures, which are the easiest to understand. */
    private static void assertNone(List<String> failures) {
        assertThat(failures.stream()
                        .sorted(Comparator.comparingInt(String::length))
                        .limit(6)
                        .toList())
                .as("the shortest of %d failures", failures.size())
                .isEmpty();
    }
}
