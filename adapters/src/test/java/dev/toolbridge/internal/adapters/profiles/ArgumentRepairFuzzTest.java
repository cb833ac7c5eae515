package dev.toolbridge.internal.adapters.profiles;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.conversation.Arguments;
import dev.toolbridge.internal.core.fuzz.Choices;
import dev.toolbridge.internal.core.fuzz.Damage;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import dev.toolbridge.internal.core.lowering.UnreadableException;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.schema.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** A model's arguments on their way to a tool: read, restored, repaired and validated. */
class ArgumentRepairFuzzTest {
    private static final Damage SLIPS =
            Damage.with("a b c kind a_b key value set_null option_2 additional_properties", """
            [null, null, true, 1, 1e999, '', '1', '2.5', 'true', 'null', '{}', '[1]', '{\\'a\\':null}', '{\\'a\\':', [], {},
             {'set_null': true}, [{'key': 'a', 'value': '1'}]]""");

    @MethodSource("dev.toolbridge.internal.core.fuzz.Choices#seeds")
    @FuzzTest(maxDuration = "90s")
    void mendingKeepsWhatWasSaid(byte[] input) {
        Choices choices = new Choices(input);
        ObjectNode schema = LoweringFuzzTest.DAMAGE.apply(new SchemaGenerator(choices).root(), 1, choices);
        if (!CanonicalSchema.of(schema).remoteReferences().isEmpty()) {
            return;
        }
        CompiledSchema compiled = new SchemaCompiler().compile(schema);
        LoweredSchema lowered = choices.pick(List.of(Target.values())).lower(schema);
        List<JsonNode> calls = new ArrayList<>(new ArgumentGenerator(schema, 0).samples(2));
        calls.add(Json.object());
        for (JsonNode call : calls) {
            String text = Json.text(quoteSome(SLIPS.apply(lowered.lower(call), 3, choices), choices));
            String cut = text.substring(0, 1 + choices.nextInt(text.length() - 1));
            assertThatThrownBy(() -> Arguments.read(StringNode.valueOf(cut))).isInstanceOf(CallException.class);
            try {
                JsonNode restored = lowered.restore(Arguments.read(StringNode.valueOf(text)));
                check(compiled, restored, Json.text(schema) + " given " + text);
            } catch (UnreadableException refused) {
                assertThat(lowered.notes())
                        .as("only an encoding can be misused")
                        .isNotEmpty();
            }
        }
    }

    private static void check(CompiledSchema compiled, JsonNode sent, String label) {
        JsonNode before = sent.deepCopy();
        Verdict verdict = compiled.check(sent, true);
        assertThat(sent).as(label).isEqualTo(before);
        assertThat(verdict.violations()).as(label).isEqualTo(compiled.violations(verdict.value()));
        assertThat(meaning(verdict.value())).as(label).isEqualTo(meaning(sent));
        if (compiled.violations(sent).isEmpty()) {
            assertThat(verdict.value()).as(label).isSameAs(sent);
        }
    }

    /** Writes some members as JSON in a string. */
    private static JsonNode quoteSome(JsonNode value, Choices choices) {
        return mapMembers(
                value,
                member -> choices.nextInt(4) == 0 ? StringNode.valueOf(Json.text(member)) : quoteSome(member, choices));
    }

    /** What is left of a value without the quotes around JSON and without null properties. */
    private static JsonNode meaning(JsonNode value) {
        try {
            JsonNode plain = value.isString()
                    ? meaning(Json.parse(value.stringValue()))
                    : mapMembers(value, ArgumentRepairFuzzTest::meaning);
            return plain instanceof ObjectNode object ? object.removeIf(JsonNode::isNull) : plain;
        } catch (MalformedJsonException text) {
            return value;
        }
    }

    private static JsonNode mapMembers(JsonNode value, UnaryOperator<JsonNode> change) {
        if (value.isArray()) {
            return Json.array().addAll(value.valueStream().map(change).toList());
        }
        ObjectNode mapped = Json.object();
        value.forEachEntry((key, member) -> mapped.set(key, change.apply(member)));
        return value.isObject() ? mapped : value;
    }
}
