package dev.toolbridge.internal.adapters.profiles;

import static dev.toolbridge.internal.adapters.support.SingleQuoted.object;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.node.ObjectNode;

/** What a model is shown is small enough, and holds no branch that it should not take. */
class ReadableSchemasTest {
    private static final int SCHEMAS = Integer.getInteger("schemas", 60);

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
{'properties':{'a':{'type':'string'}},'required':['a']} | {'type':'object','properties':{'a':{'type':'string'}},'required':['a'],'additionalProperties':false}
{'items':{'type':'string'}}                             | {'type':'array','items':{'type':'string'}}
{'anyOf':[{'maxLength':3},{'minimum':1}]}               | {'anyOf':[{'type':'string','maxLength':3},{'type':'number','minimum':1}]}
{'type':'integer','enum':[2],'allOf':[{'oneOf':[{'const':1},{'const':2},{'const':3}]}]} | {'type':'integer','const':2}
{'type':'string','enum':['a'],'anyOf':[{'enum':['b']},{'enum':['a','c']}]} | {'type':'string','enum':['a']}
{'type':'integer','minimum':5,'anyOf':[{'const':1},{'maximum':2},{'maximum':9}]} | {'type':'integer','minimum':5,'maximum':9}
{'type':'integer','anyOf':[{'$ref':'#/$defs/text'},{'minimum':1}]} | {'type':'integer','minimum':1}
""")
    void aFieldIsShownAsItWasMeant(String field, String shown) {
        ObjectNode schema = object("{'type':'object','required':['f'],'properties':{'f':" + field
                + "},'$defs':{'text':{'type':'string'}}}");
        assertThat(Target.OPENAI_STRICT.lower(schema).schema().at("/properties/f"))
                .isEqualTo(object(shown));
        assertThat(Json.text(Target.GEMINI_OPENAPI.lower(schema).schema()))
                .doesNotContain("written as a string", "No value");
    }

    @Test
    void structureIsKeptBeforeBulkyAnnotations() {
        String prose = "word ".repeat(1_000);
        ObjectNode schema = object(
                "{'type':'object','description':'%s','x-mapping':'%<s','properties':{'id':{'type':'integer','minimum':1}}}"
                        .formatted(prose));
        assertThat(Target.ANTHROPIC
                        .lower(schema, 1_000)
                        .schema()
                        .at("/properties/id/minimum")
                        .intValue(0))
                .isEqualTo(1);
    }

    @Test
    void aVariantWhoseTagIsRuledOutAddsNoKeys() {
        ObjectNode schema = object("""
{'type':'object','required':['kind'],'properties':{'kind':{'enum':['cat']}},'oneOf':[
{'properties':{'kind':{'const':'cat'},'lives':{'type':'integer'}}},{'properties':{'kind':{'const':'dog'},'breed':{'type':'string'}}}]}""");
        assertThat(Target.OPENAI_STRICT
                        .lower(schema)
                        .schema()
                        .path("properties")
                        .propertyNames())
                .containsExactly("kind", "lives");
    }

    @ParameterizedTest
    @EnumSource
    void aBoundedSchemaIsLegalAndEveryValidCallStaysSayable(Target target) {
        int cut = 0;
        for (int seed = 0; seed < SCHEMAS; seed++) {
            ObjectNode schema = new SchemaGenerator(new Random(seed)).root();
            int maxBytes = 500 + seed % 8 * 100;
            LoweredSchema lowered = target.lower(schema, maxBytes);
            if (lowered.schema().equals(target.lower(schema).schema())) {
                continue;
            }
            cut++;
            assertThat(Json.bytes(lowered.schema()).length).as("seed %d", seed).isLessThanOrEqualTo(maxBytes);
            assertThat(target.linter().broken(lowered.schema(), "error"))
                    .as("seed %d", seed)
                    .isEmpty();
            assertThat(Laws.roundTripFailure(schema, target, lowered, new ArgumentGenerator(schema, seed).samples(5)))
                    .as("seed %d", seed)
                    .isEmpty();
        }
        assertThat(cut).isPositive();
    }
}
