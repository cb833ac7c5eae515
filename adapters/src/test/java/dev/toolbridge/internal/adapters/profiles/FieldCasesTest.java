package dev.toolbridge.internal.adapters.profiles;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.schema.Verdict;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The faults that users reported against other bridges, as far as they concern schemas. */
class FieldCasesTest {
    private static Stream<JsonNode> cases(String key, String value) {
        return SharedData.read("field-cases.json").valueStream().filter(each -> value.equals(Json.string(each, key)));
    }

    private static ObjectNode schemaOf(JsonNode fieldCase) {
        return (ObjectNode) fieldCase.at("/input/tool/inputSchema");
    }

    @ParameterizedTest
    @EnumSource
    void everySchemaCaseIsLegalAndReversible(Target target) {
        assertThat(cases("kind", "schema").map(FieldCasesTest::schemaOf))
                .isNotEmpty()
                .allSatisfy(schema -> {
                    List<JsonNode> samples = new ArgumentGenerator(schema, 1).samples(40);
                    assertThat(samples).isNotEmpty();
                    assertThat(target.linter().broken(target.lower(schema).schema(), "error"))
                            .isEmpty();
                    assertThat(Laws.roundTripFailure(schema, target, samples)).isEmpty();
                });
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            underscore-property    | {"_key":"r7"}
            null-for-optional      | {"dish":"soup"}
            explicit-null-stripped | {"id":4,"due":null}
            big-integer-argument   | {"id":8123456789012345679}
            """)
    void theToolReceivesWhatTheModelMeant(String id, String received) {
        JsonNode fieldCase = cases("id", id).findFirst().orElseThrow();
        JsonNode sent = Json.parse(fieldCase.at("/input/arguments").stringValue());
        for (Target target : EnumSet.complementOf(EnumSet.of(Target.OPENAI_STRICT))) {
            JsonNode restored = target.lower(schemaOf(fieldCase)).restore(sent);
            Verdict verdict = new SchemaCompiler().compile(schemaOf(fieldCase)).check(restored, true);
            assertThat(verdict.violations()).isEmpty();
            assertThat(Json.text(verdict.value())).isEqualTo(received);
        }
    }
}
