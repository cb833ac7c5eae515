package dev.toolbridge.internal.adapters.profiles;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.RuleLinter;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The first two laws on real tools. Prints the table in docs/schemas.md. */
class CorpusLawsTest {
    private static final Map<String, List<JsonNode>> SAMPLES = new HashMap<>();

    private static List<JsonNode> samples(String name, ObjectNode schema) {
        return SAMPLES.computeIfAbsent(
                name,
                first -> new ArgumentGenerator(schema, name.hashCode()).samples(Integer.getInteger("samples", 20)));
    }

    @ParameterizedTest
    @EnumSource
    void everyToolIsLegalAndEveryValidCallSayable(Target target) throws IOException {
        RuleLinter linter = target.linter();
        Map<String, ObjectNode> corpus = SharedData.corpus();
        Map<String, Integer> count = new TreeMap<>();
        List<String> failures = new ArrayList<>();
        List<Integer> sizes = new ArrayList<>();
        corpus.forEach((name, original) -> {
            LoweredSchema lowered = target.lower(original);
            List<String> broken = new ArrayList<>(linter.broken(lowered.schema(), "error"));
            count.merge("legal after", broken.isEmpty() ? 1 : 0, Integer::sum);
            if (lowered.takesArguments()) {
                linter.broken(lowered.schema(), "warning").stream()
                        .filter(check -> !check.equals("noRecursion"))
                        .forEach(broken::add);
            }
            broken.forEach(check -> failures.add(name + " breaks " + check));
            Laws.roundTripFailure(original, target, samples(name, original))
                    .ifPresent(failure -> failures.add(name + " " + failure));
            count.merge("legal as is", linter.broken(original, "error").isEmpty() ? 1 : 0, Integer::sum);
            count.merge("unchanged", lowered.notes().isEmpty() ? 1 : 0, Integer::sum);
            count.merge("with a JSON string", lowered.usesJsonString() ? 1 : 0, Integer::sum);
            count.merge("bytes before", Json.bytes(original).length, Integer::sum);
            sizes.add(100 * Json.bytes(lowered.schema()).length / Json.bytes(original).length);
            count.merge("bytes after", Json.bytes(lowered.schema()).length, Integer::sum);
        });
        Collections.sort(sizes);
        System.out.println(target + " " + count + ", median size " + sizes.get(sizes.size() / 2) + "%");
        assertThat(corpus).isNotEmpty();
        assertThat(failures).isEmpty();
    }

    @Test
    void everyToolHasValidSamplesOnWhichTheStockValidatorAgrees() throws IOException {
        SchemaCompiler compiler = new SchemaCompiler();
        SharedData.corpus().forEach((name, original) -> {
            CompiledSchema compiled = compiler.compile(original);
            compiled.warnings().forEach(warning -> System.out.println(name + " " + warning));
            assertThat(samples(name, original)).as(name).isNotEmpty().allSatisfy(value -> {
                assertThat(compiled.repair(value)).isSameAs(value);
                assertThat(compiled.violations(value)).isEmpty();
                if (compiled.warnings().isEmpty()) {
                    assertThat(Laws.stockErrors(original, value)).isEmpty();
                }
            });
        });
        System.out.println(SAMPLES.size() + " tools, "
                + SAMPLES.values().stream().mapToInt(List::size).sum() + " distinct samples");
    }
}
