package dev.toolbridge.internal.core.schema;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.json.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** JSON is written with single quotes here, to be readable. */
class ValidationTest {
    static JsonNode json(String text) {
        return Json.parse(text.replace('\'', '"'));
    }

    static CompiledSchema compile(String schema) {
        return new SchemaCompiler().compile((ObjectNode) json(schema));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'type':'integer'}                                         | 1.0                      | 1.000000000000000000001
            {'type':'integer','maximum':9007199254740992}              | 9007199254740992         | 9007199254740993
            {'type':'integer','maximum':10}                            | -99999999999999999999    | 18446744073709551617
            {'type':'integer','minimum':5}                             | 1e30                     | -1e30
            {'exclusiveMaximum':0.3}                                   | 0.2999999999999999999999 | 0.30
            {'exclusiveMinimum':99999999999999999999}                  | 1e20                     | 99999999999999999999
            {'multipleOf':0.01}                                        | 19.99                    | 19.990000000000000000001
            {'maximum':5}                                              | 1e-999999999             | 1e999999999
            {'enum':[8123456789012345679,1]}                           | 1.0                      | 8123456789012345678
            {'maxLength':9007199254740991,'minLength':1.0,'maxItems':1e30} | 'a'                  | ''
            {'type':'integer','multipleOf':7}                          | 7e30                     | 1e30
            {'const':1e2}                                              | 100                      | 1e400
            {'id':1,'notAllowed':['a'],'discriminator':3,'required':['a']} | {'a':1}              | {}
            {'uniqueItems':true}                                       | [1,'1']                  | [1,1.0]
            {'maxLength':1,'format':'email'}                           | '\\ud83d\\ude00'         | 'ab'
            {'if':{'const':1},'then':false,'else':{'type':'string'}}   | 'a'                      | 1
            {'contains':{'const':1},'minContains':2}                   | [1,1]                    | [1,2]
            {'anyOf':[{'properties':{'a':{}}}],'unevaluatedProperties':false} | {'a':1}           | {'b':1}
            {'prefixItems':[{}],'unevaluatedItems':false}              | [1]                      | [1,2]
            {'dependencies':{'a':['b'],'c':{'required':['a']}}}        | {'a':1,'b':1}            | {'c':1}
            {'$schema':'http://json-schema.org/draft-04/schema','minimum':1,'exclusiveMinimum':true} | 2 | 1
            {'$schema':'https://json-schema.org/draft-07/schema','items':[{'type':'string'}],'additionalItems':false} | ['a'] | ['a',1]
            {'$schema':'draft7','$ref':'#/definitions/a','maximum':1,'definitions':{'a':{'minimum':0}}} | 5 | -1
            {'$schema':'https://example.invalid/mine','$ref':'#/$defs/a','maximum':1,'$defs':{'a':{}}} | 1 | 5
            {'$schema':'https://json-schema.org/draft/2019-09/schema','$recursiveAnchor':true,'type':'array','items':{'$recursiveRef':'#'}} | [[]] | [[1]]
            {'$dynamicAnchor':'n','type':'array','items':{'$dynamicRef':'#n'}} | [[]]             | [[1]]
            {'$ref':'#/$defs/a~1b%20c','$defs':{'a/b c':{'const':1}}}  | 1                        | 2
            {'$ref':'#it','$defs':{'a':{'$anchor':'it','const':1}}}    | 1                        | 2
            {'$id':'https://a.invalid/x','$ref':'y','$defs':{'a':{'$id':'y','const':1}}} | 1      | 2
            {'$ref':'#/components/schemas/A','components':{'schemas':{'A':{'const':1}}}} | 1      | 2
            {'type':'string','nullable':true}                          | null                     | 1
            {'enum':['a'],'nullable':true}                             | null                     | 'b'
            {'type':'string','nullable':true,'allOf':[{'$ref':'#/$defs/a'}],'$defs':{'a':{'enum':['a']}}} | null | 'b'
            {'properties':{'a':{'enum':[]}}}                           | {}                       | {'a':1}
            {'x-note':{'$anchor':'it','const':2},'$ref':'#it','$defs':{'a':{'$anchor':'it','const':1}}} | 1 | 2
            {'$schema':'draft7','items':{'$id':'b/','$ref':'n'},'definitions':{'x':{'$id':'n','const':1},'y':{'$id':'b/n','const':2}}} | [1] | [2]
            """)
    void soundSchemas(String schema, String valid, String invalid) {
        assertThat(tellsApart(schema, valid, invalid).warnings()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'type':'datetime','maxLength':4}                      | 17        | 'abcde' | datetime
            {'type':'STRING'}                                      | 'a'       | 1       | STRING
            {'type':'string','required':true}                      | 'a'       | 1       | required
            {'$ref':'#/$defs/gone','type':'string'}                | 'a'       | 1       | gone
            {'oneOf':[{'$ref':'#/a'},{'$ref':'#/b'}],'minimum':1}  | 1         | 0       | oneOf
            {'type':'string','pattern':'^[[:alpha:]]+$'}           | 'xyz'     | 1       | pattern
            {'oneOf':[{'$ref':'#/$defs/a'},{'const':1}],'minimum':1,'$defs':{'a':{'$ref':'#/$defs/b'},'b':{'type':'date'}}} | 1 | 0 | oneOf
            {'not':{'$ref':'#/$defs/a'},'minimum':1,'$defs':{'a':{'type':'date','items':{'$ref':'#'}}}} | 1 | 0 | relaxed not
            {'oneOf':['string',{'const':1}],'minimum':1}           | 1         | 0       | oneOf
            {'oneOf':[{'type':'string','format':'uri'},{'type':'string','const':'none'}]} | 'none' | 1 | format
            {'type':'string','pattern':'(?P<a>x'}                  | 'a'       | 1       | pattern
            {'properties':{'a':'string','b':{'const':1}}}          | {'a':1}   | {'b':2} | schema
            {'minimum':'3','maximum':5,'multipleOf':0}             | 1         | 6       | multipleOf
            {'$ref':'#','type':'string'}                           | 'a'       | 1       | itself
            {'anyOf':[{'$ref':'#/$defs/a'}],'maximum':1,'$defs':{'a':{'allOf':[{'$ref':'#'}]}}} | 1 | 2 | itself
            {'items':{'$ref':'#/$defs/a','$defs':{'a':{'const':1}}}} | [1]     | [2]     | of that name
            """)
    void faultySchemasKeepTheirOtherConstraints(String schema, String valid, String invalid, String warning) {
        assertThat(tellsApart(schema, valid, invalid).warnings()).anyMatch(text -> text.contains(warning));
    }

    @Test
    void aDynamicReferenceMeansWhatTheWayToItSays() {
        String pages = """
                {'properties':{'ids':{'$ref':'ids'},'names':{'$ref':'names'}},'$defs':{
                  'page':{'$id':'page','items':{'$dynamicRef':'#row'},'$defs':{'row':{'$dynamicAnchor':'row'}}},
                  'ids':{'$id':'ids','$ref':'page','$defs':{'row':{'$dynamicAnchor':'row','type':'integer'}}},
                  'names':{'$id':'names','$ref':'page','$defs':{'row':{'$dynamicAnchor':'row','type':'string'}}}}}""";
        tellsApart(pages, "{'ids':[1],'names':['a']}", "{'ids':['a']}");
        tellsApart(pages, "{}", "{'names':[1]}");
        String trees = """
                {'$schema':'2019-09','properties':{'any':{'$ref':'tree'},'small':{'$ref':'small'}},'$defs':{
                  'tree':{'$id':'tree','$recursiveAnchor':true,'items':{'$recursiveRef':'#'}},
                  'small':{'$id':'small','$recursiveAnchor':true,'$ref':'tree','maxItems':1}}}""";
        tellsApart(trees, "{'any':[[1,2]],'small':[[1]]}", "{'small':[[1,2]]}");
    }

    @Test
    void dynamicScopesDoNotMultiplyWithoutBound() {
        StringBuilder levels = new StringBuilder("'l40':{'$id':'l40'}");
        for (int i = 0; i < 40; i++) {
            levels.append("""
                    ,'l@':{'$id':'l@','anyOf':[{'$ref':'NEXT'},{'$id':'x@','$dynamicAnchor':'a@','$ref':'NEXT'}]}""".replace("NEXT", "l" + (i + 1)).replace("@", String.valueOf(i)));
        }
        ObjectNode schema = (ObjectNode) json("{'$ref':'l0','$defs':{" + levels + "}}");
        assertThat(CanonicalSchema.of(schema).definitions().size()).isLessThan(1_000);
    }

    private static CompiledSchema tellsApart(String schema, String valid, String invalid) {
        CompiledSchema compiled = compile(schema);
        assertThat(compiled.violations(json(valid))).isEmpty();
        assertThat(compiled.violations(json(invalid))).isNotEmpty().noneMatch(text -> text.contains("too long"));
        return compiled;
    }

    @ParameterizedTest
    @CsvSource({"https://example.invalid/a.json", "other.json#/a", "classpath:draft-07/schema"})
    void anotherDocumentIsNeverRead(String reference) {
        assertThatThrownBy(() -> compile("{'items':{'$ref':'" + reference + "'}}"))
                .isInstanceOf(BrokenSchemaException.class)
                .hasMessageContaining(reference);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'required':['id']}                                    | {}                | id is required
            {'properties':{'a':{'items':{'maximum':3}}}}           | {'a':[1,4]}       | a[1] must be at most 3 (maximum), but is 4
            {'additionalProperties':false}                         | {'x.y':1}         | 'x.y' is not a known property (additionalProperties)
            {'properties':{'a':false}}                             | {'a':1}           | a is not allowed
            {'propertyNames':{'maxLength':1}}                      | {'ab':1}          | ab is not an allowed key
            {'prefixItems':[{}],'items':false}                     | [1,2]             | the value has more items than are allowed
            {'not':{'const':1}}                                    | 1                 | the value must not match {'const':1}
            {'contains':{'const':1},'minContains':2}               | [1]               | the value must have at least 2 matching items
            {'dependentRequired':{'a':['b']}}                      | {'a':1}           | the value must have, with each of these keys
            {'type':'object'}                                      | '{a'              | the value must be of type 'object' (type), but is '{a', which is not valid JSON
            {'anyOf':[{'type':'string'},{'type':'null'}]}          | 1                 | the value must be of type 'string' or 'null' (type), but is 1
            {'anyOf':[{'type':'object','required':['a']},{'type':'null'}]} | {}        | a is required
            {'anyOf':[{'required':['a']},{'required':['b']}]}      | {}                | either a is required, or b is required
            {'oneOf':[{'minimum':0},{'minimum':1},{'minimum':9}]}  | 2                 | the value must match exactly one of
            {'oneOf':[{'properties':{'k':{'const':1}},'required':['a']},{'properties':{'k':{'const':2}},'required':['b']}]} | {'k':2} | b is required
            """)
    void violationsNameTheArgumentAndTheRule(String schema, String value, String start) {
        assertThat(compile(schema).violations(json(value)))
                .singleElement()
                .asString()
                .startsWith(start.replace('\'', '"'));
    }

    @Test
    void violationsAreFewAndShort() {
        String longStrings = ("'" + "x".repeat(5_000) + "',").repeat(200);
        assertThat(compile("{'items':{'anyOf':[{'type':'integer'},{'maxLength':1}]}}")
                        .violations(json("[" + longStrings + "1]")))
                .hasSize(9)
                .allMatch(text -> text.length() < 200);
    }

    @Test
    void equalContentIsCompiledOnce() {
        SchemaCompiler compiler = new SchemaCompiler();
        assertThat(compiler.compile((ObjectNode) json("{'minimum':1}")))
                .isSameAs(compiler.compile((ObjectNode) json("{ 'minimum': 1 }")));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'properties':{'a':{'type':'integer'},'b':{'type':'string'}}}    | {'a':'5','b':'5'}        | {'a':5,'b':'5'}
            {'type':'array','items':{'type':'number'}}                       | '[\\'1.50\\']'           | [1.50]
            {'items':{'enum':[1,true]}}                                      | ['1','true']             | [1,true]
            {'properties':{'a':{'type':'integer'},'b':{'type':['string','null']}}} | {'a':null,'b':null} | {'b':null}
            {'properties':{'a':{'type':'integer'}},'required':['a']}         | {'a':null}               | {'a':null}
            {'$ref':'#/$defs/a','properties':{'n':{'type':'integer'}},'$defs':{'a':{'type':'object'}}} | '{\\'n\\':\\'1\\'}' | {'n':1}
            {'patternProperties':{'^n':{'type':'integer'}},'additionalProperties':{'type':'boolean'}} | {'n':'1','b':'true'} | {'n':1,'b':true}
            {'anyOf':[{'type':'integer'},{'type':'number'},{'type':'null'}]} | '5'                      | 5
            {'anyOf':[{'type':'integer'},{'type':'string'}]}                 | '5'                      | '5'
            {'anyOf':[{'properties':{'a':{'type':'integer'}}},{'properties':{'b':{'type':'integer'}}}]} | {'a':'1','b':'2'} | {'a':'1','b':'2'}
            {'items':{'type':'integer'}}                                     | ['5.5','007','','five']  | ['5.5','007','','five']
            {'type':'object'}                                                | '{\\'a\\':'              | '{\\'a\\':'
            {'type':'string'}                                                | 5                        | 5
            """)
    void repairsOnlyWhatIsInvalidAndHasOneReading(String schema, String sent, String repaired) {
        JsonNode value = json(sent);
        assertThat(Json.text(compile(schema).repair(value))).isEqualTo(Json.text(json(repaired)));
        assertThat(value).isEqualTo(json(sent));
    }
}
