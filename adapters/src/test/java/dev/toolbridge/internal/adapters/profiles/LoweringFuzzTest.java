package dev.toolbridge.internal.adapters.profiles;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.fuzz.Damage;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The laws on damaged schemas. */
class LoweringFuzzTest {
    static final Damage DAMAGE = Damage.with("""
            type enum const $ref allOf anyOf oneOf not if then else properties required additionalProperties \
            patternProperties unevaluatedProperties propertyNames minProperties maxProperties dependentRequired \
            dependentSchemas dependencies items prefixItems additionalItems unevaluatedItems contains minContains \
            maxContains maxItems uniqueItems maxLength pattern format minimum exclusiveMaximum multipleOf default \
            description title examples nullable $defs definitions $id $anchor $dynamicRef contentSchema a b""", """
            [null, true, false, 0, 1, 2.5, -1, 1e18, '', 'a', 'object', 'array', 'string', 'null', '#', '#a',
             '#/$defs/A', '#/properties', '^(?=a)', [], ['a'], ['a', 'b'], ['object', 'array'], [{}], [true, false], {},
             {'a': ['b']}, {'a': {}}, {'a': false}, {'type': 'string'}, {'required': ['b']}, {'$ref': '#'},
             {'properties': {'c': {'type': 'integer'}}}, {'a': {'properties': {'b': {}}}}]""");

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void anySchemaIsLoweredLawfully(byte[] input) {
        Choices choices = new Choices(input);
        ObjectNode schema = DAMAGE.apply(new SchemaGenerator(choices).root(), 4, choices);
        String before = Json.text(schema);
        List<JsonNode> samples = new ArgumentGenerator(schema, 0).samples(3);
        for (Target target : Target.values()) {
            ObjectNode lowered = target.lower(schema).schema();
            assertThat(Json.bytes(lowered).length)
                    .as("the size of %s", before)
                    .isLessThan(200_000 + 10 * before.length());

            assertThat(brokenRules(target, lowered))
                    .as("%s of %s", target, before)
                    .isEmpty();
            assertThat(Laws.roundTripFailure(schema, target, samples)).isEmpty();
        }
        assertThat(Json.text(schema)).isEqualTo(before);
    }

    /** Recursion is legal and has no one depth: the linter counts the longest way round, and lowering the first. */
    private static List<String> brokenRules(Target target, ObjectNode lowered) {
        List<String> broken = new ArrayList<>(target.linter().broken(lowered, "error"));
        if (broken.contains("maxObjectDepth")
                && Target.GEMINI.linter().broken(lowered, "warning").contains("noRecursion")) {
            broken.remove("maxObjectDepth");
        }
        return broken;
    }
}
