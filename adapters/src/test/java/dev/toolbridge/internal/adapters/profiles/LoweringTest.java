package dev.toolbridge.internal.adapters.profiles;

import static dev.toolbridge.internal.adapters.support.SingleQuoted.object;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import dev.toolbridge.internal.core.lowering.Note;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What lowering writes, case by case. JSON is written with single quotes here, to be readable. */
class LoweringTest {

    private static ObjectNode withOptional(String property) {
        return object("{'type':'object','properties':{'p':" + property + "}}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            OPENAI_STRICT  | {'type':'string'}                          | {}                  | {'p':null}
            OPENAI_STRICT  | {'type':['string','null']}                 | {}                  | {'p':null}
            OPENAI_STRICT  | {'type':['string','null']}                 | {'p':null}          | {'p':{'set_null':true}}
            OPENAI_STRICT  | {}                                         | {'p':null}          | {'p':'null'}
            OPENAI_STRICT  | {'type':'object'}                          | {'p':{'n':1.50}}    | {'p':'{\\'n\\':1.50}'}
            OPENAI_STRICT  | {'type':'object','additionalProperties':{'type':'integer'}} | {'p':{'a':1}} | {'p':[{'key':'a','value':1}]}
            OPENAI_STRICT  | {'type':'object','properties':{'a':{'const':1}},'additionalProperties':true} | {'p':{'a':1,'b':2}} | {'p':{'a':1,'additional_properties':'{\\'b\\':2}'}}
            OPENAI_STRICT  | {'type':['string','object']}               | {'p':'{}'}          | {'p':'{}'}
            OPENAI_STRICT  | {'type':['string','object']}               | {'p':{}}            | {'p':{'option_1':'{}'}}
            GEMINI_OPENAPI | {'type':'integer','enum':[1,2]}            | {'p':2}             | {'p':2}
            GEMINI_OPENAPI | {'type':'array'}                           | {'p':[1,'a']}       | {'p':['1','\\'a\\'']}
            """)
    void writesValues(Target target, String property, String value, String written) {
        LoweredSchema lowered = target.lower(withOptional(property));
        assertThat(Json.text(lowered.lower(object(value)))).isEqualTo(Json.text(object(written)));
        assertThat(lowered.restore(object(written))).isEqualTo(object(value));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            OPENAI         | {'type':'array'}                           | {'type':'array','items':{}}
            OPENAI_STRICT  | {'type':['string','null'],'default':null}  | {'type':['string','null'],'default':null}
            OPENAI_STRICT  | {'type':'string','format':'uri','description':'Link.'} | {'type':['string','null'],'description':'Link.\\nIt must have the format \\'uri\\' (format).'}
            OPENAI_STRICT  | {'allOf':[{'type':'number','minimum':1},{'type':'integer','minimum':2}]} | {'type':['integer','null'],'minimum':2}
            ANTHROPIC      | {'items':[{'const':1}]}                    | {'prefixItems':[{'const':1}]}
            GEMINI_OPENAPI | {'type':['string','null'],'title':'T'}     | {'type':'STRING','nullable':true,'title':'T'}
            GEMINI_OPENAPI | {'enum':['a','b']}                         | {'type':'STRING','enum':['a','b']}
            GEMINI_OPENAPI | {'anyOf':[{'type':'string','const':'a'},{'type':'string','const':'b'}]} | {'type':'STRING','enum':['a','b']}
            GEMINI_OPENAPI | {'type':'array','prefixItems':[{'type':'number'},{'type':'number'}],'items':false} | {'type':'ARRAY','items':{'type':'NUMBER'},'maxItems':2}
            GEMINI_OPENAPI | {'type':'object','propertyNames':{'type':'string'},'additionalProperties':{}} | {'type':'STRING','description':'A JSON object, written as a string.'}
            OPENAI         | {'pattern':'(?=a)\\\\d'}                  | {'description':'It must match the pattern (?=a)\\\\d (pattern).'}
            OPENAI_STRICT  | {'enum':['a',null],'default':null}         | {'type':['string','null'],'enum':['a',null],'default':null}
            OPENAI_STRICT  | {'anyOf':[{'anyOf':[{'type':'string'},{'type':'boolean'}]},{'type':'string'}]} | {'anyOf':[{'type':'string'},{'type':'boolean'},{'type':'null'}]}
            GEMINI_OPENAPI | {'const':3}                                | {'type':'INTEGER','description':'It must be one of [3] (enum).'}
            """)
    void writesSchemas(Target target, String property, String expected) {
        assertThat(target.lower(withOptional(property)).schema().at("/properties/p"))
                .isEqualTo(object(expected));
    }

    @ParameterizedTest
    @EnumSource(
            names = {"GEMINI_OPENAPI", "ANTHROPIC_STRICT"},
            mode = EnumSource.Mode.EXCLUDE)
    void whatIsLegalIsLeftAlone(Target target) {
        ObjectNode schema = object(
                "{'$schema':'http://json-schema.org/draft-07/schema#','type':'object','required':['next'],"
                        + "'additionalProperties':false,'properties':{'next':{'anyOf':[{'$ref':'#'},{'type':['string','null']}]}}}");
        LoweredSchema lowered = target.lower(schema);
        JsonNode value = object("{'next':{'next':null}}");
        assertThat(lowered.notes()).isEmpty();
        assertThat(Json.text(lowered.schema())).isEqualTo(Json.text(schema));
        assertThat(lowered.restore(value)).isSameAs(value);
    }

    @Test
    void whatIgnoresAnEncodingIsLeftAsItIs() {
        LoweredSchema lowered = Target.OPENAI_STRICT.lower(
                object("{'properties':{'p':{'type':'object','additionalProperties':{'type':'object'}},'any':{}}}"));
        for (String sent : List.of("{'p':{'a':{}}}", "{'p':7,'q':1}", "{'any':'[draft] Plan'}", "{'any':'{{name}}'}")) {
            assertThat(lowered.restore(object(sent))).isEqualTo(object(sent));
        }
    }

    @Test
    void renamedKeysCollideWithNothing() {
        LoweredSchema lowered = Target.ANTHROPIC.lower(
                object("{'type':'object','properties':{'at<':{},'at>':{}},'additionalProperties':true}"));
        JsonNode value = object("{'at<':1,'at>':2,'at_':3,'at_~':4}");
        assertThat(lowered.lower(value)).isEqualTo(object("{'at_':1,'at__2':2,'at_~':3,'at_~~':4}"));
        assertThat(lowered.restore(lowered.lower(value))).isEqualTo(value);
        assertThat(lowered.restore(object("{'at<':1}"))).isEqualTo(object("{'at<':1}"));
        assertThat(lowered.notes()).extracting(Note::pointer).containsExactly("/properties/at<", "/properties/at>");
    }

    @Test
    void aRootUnionRequiresOnlyWhatEveryBranchDoes() {
        ObjectNode lowered = Target.ANTHROPIC
                .lower(
                        object(
                                "{'oneOf':[{'properties':{'k':{'const':'a'},'x':{}},'required':['k','x']},{'properties':{'k':{'const':'b'}},'required':['k']}]}"))
                .schema();
        assertThat(lowered)
                .isEqualTo(object(
                        "{'type':'object','properties':{'k':{'type':'string','enum':['a','b']},'x':{}},'required':['k'],"
                                + "'description':'It must fit exactly one of: {k=\\'a\\', x} or {k=\\'b\\'}.'}"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            anyOf | 'properties':{'k':{'const':1},'a':{}}              | 'properties':{'k':{'const':2},'b':{}}
            anyOf | 'properties':{'a':{}},'additionalProperties':false | 'properties':{'b':{}}
            anyOf | 'properties':{'a':{}}                              | 'properties':{'a':{},'b':{}}
            oneOf | 'properties':{'a':{}}                              | 'properties':{'b':{}}
            """)
    void branchesWithNothingToMixStayApart(String union, String first, String second) {
        ObjectNode schema =
                withOptional("{'%s':[{'type':'object',%s},{'type':'object',%s}]}".formatted(union, first, second));
        assertThat(Target.GEMINI_OPENAPI.lower(schema).schema().at("/properties/p/anyOf"))
                .hasSize(2);
    }

    @Test
    void theKeysOfAMapKeepTheirSchema() {
        ObjectNode map = withOptional(
                "{'type':'object','propertyNames':{'enum':['a','b']},'additionalProperties':{'type':'integer'}}");
        assertThat(Target.OPENAI_STRICT.lower(map).schema().at("/properties/p/items/properties/key"))
                .isEqualTo(object("{'type':'string','enum':['a','b']}"));
    }

    @Test
    void notesPointIntoTheOriginal() {
        ObjectNode schema = object(
                "{'type':'object','properties':{'p':{'$ref':'#/definitions/a~1b'}},'definitions':{'a/b':{'type':'array'}}}");
        assertThat(Target.OPENAI.lower(schema).notes())
                .extracting(Note::pointer)
                .containsExactly("/definitions/a~1b");
    }

    @Test
    void theCacheKeepsTheOrderOfKeys() {
        LoweredSchema first = Target.OPENAI_STRICT.lower(object("{'properties':{'a':{},'b':{}}}"));
        assertThat(Target.OPENAI_STRICT.lower(object("{'properties':{'a':{},'b':{}}}")))
                .isSameAs(first);
        assertThat(Target.OPENAI_STRICT
                        .lower(object("{'properties':{'b':{},'a':{}}}"))
                        .schema()
                        .get("properties")
                        .propertyNames())
                .containsExactly("b", "a");
    }

    @Test
    void draftFoursIdentifierIsNotPassedOn() {
        ObjectNode schema = object(
                "{'$schema':'http://json-schema.org/draft-04/schema#','type':'object','properties':{'id':{'id':'#a','type':'string'}}}");
        assertThat(Target.ANTHROPIC.lower(schema).schema())
                .isEqualTo(object("{'type':'object','properties':{'id':{'type':'string'}}}"));
    }

    @Test
    void aToolWithoutArgumentsSaysSo() {
        assertThat(Target.GEMINI_OPENAPI.lower(object("{'type':'object'}")).takesArguments())
                .isFalse();
        assertThat(Target.GEMINI_OPENAPI
                        .lower(object("{'additionalProperties':true}"))
                        .takesArguments())
                .isTrue();
    }
}
