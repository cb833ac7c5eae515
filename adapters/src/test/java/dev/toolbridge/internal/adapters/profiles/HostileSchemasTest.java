package dev.toolbridge.internal.adapters.profiles;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.support.SingleQuoted;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.node.ObjectNode;

/** Schemas past every limit still give a legal result of bounded size, in which a valid call can be said. */
class HostileSchemasTest {
    record Case(String name, String schema, String value) {
        @Override
        public String toString() {
            return name;
        }
    }

    private static String times(int count, String template) {
        return IntStream.range(0, count)
                .mapToObj(i -> template.replace("NEXT", "{'$ref':'#/$defs/d" + (i + 1) + "'}")
                        .replace("@", String.valueOf(i)))
                .collect(Collectors.joining(","));
    }

    private static String object(String properties) {
        return "{'type':'object','properties':{" + properties + "}}";
    }

    private static String chain(String root, int length, String link) {
        return "{" + root + ",'$defs':{" + times(length, "'d@':" + link) + ",'d" + length + "':{'type':'object'}}}";
    }

    static Stream<Case> cases() {
        String first = "'type':'object','properties':{'a':{'$ref':'#/$defs/d0'}}";
        String deep =
                "{'type':'object','properties':{'a':".repeat(100) + "{'type':['string','null']}" + "}}".repeat(100);
        String deepValue = "{'a':".repeat(100) + "null" + "}".repeat(100);
        return Stream.of(
                new Case("deep objects", deep, deepValue),
                new Case(
                        "explosion of properties",
                        chain(first, 40, object("'a':NEXT,'b':NEXT")),
                        "{'a':{'b':{'a':{}}}}"),
                new Case(
                        "explosion of anyOf",
                        chain(first, 40, "{'anyOf':[NEXT,{'type':'array','items':NEXT}]}"),
                        "{'a':{'z':1}}"),
                new Case("explosion at the root", chain("'$ref':'#/$defs/d0'", 40, "{'anyOf':[NEXT,NEXT]}"), "{}"),
                new Case("long chain", chain(first, 3_000, "NEXT"), "{}"),
                new Case(
                        "product of unions",
                        object("'a':{'allOf':[" + times(30, "{'anyOf':[{'minimum':@},{'type':'string'}]}") + "]}"),
                        "{'a':'x'}"),
                new Case("many properties", object(times(6_000, "'p@':{'type':'string'}")), "{'p7':'x'}"),
                new Case(
                        "many nested properties",
                        object(times(100, "'o@':" + object(times(60, "'p@':{'type':'string'}")))),
                        "{'o1':{'p7':'x'}}"),
                new Case(
                        "many illegal names",
                        object(times(500, "'" + "x".repeat(70) + "@':{'type':'string'}")),
                        "{'" + "x".repeat(70) + "7':'x'}"),
                new Case("long enum", object("'a':{'enum':[" + times(1_500, "'v@'") + "]}"), "{'a':'v1499'}"),
                new Case(
                        "wordy enums",
                        object(times(4, "'p@':{'enum':[" + times(200, "'" + "w".repeat(200) + "@'") + "]}")),
                        "{}"),
                new Case(
                        "many tags",
                        object("'a':{'oneOf':["
                                + times(
                                        1_200,
                                        object("'k':{'enum':['t@']},'n':{'type':'integer'}")
                                                .replace("}}}", "}},'required':['k']}"))
                                + "]}"),
                        "{'a':{'k':'t1199'}}"),
                new Case(
                        "nonsense",
                        "{'type':7,'properties':[],'required':{},'$ref':[],'$defs':{'a':3},'items':'x','enum':0}",
                        "{}"),
                new Case(
                        "required here, declared in a branch",
                        "{'required':['a'],'anyOf':[{'properties':{'a':{'const':1}}},{}]}",
                        "{'a':'x'}"),
                new Case(
                        "inner keys listed in a branch",
                        "{'properties':{'a':" + object("'b':{}") + "},'anyOf':[" + object("'a':" + object("'c':{}"))
                                + ",{}]}",
                        "{'a':{'b':1,'c':2}}"),
                new Case(
                        "inner keys listed for a branch's other keys",
                        "{'properties':{'a':" + object("'b':{}") + "},'anyOf':[{'additionalProperties':"
                                + object("'c':{}") + "},{}]}",
                        "{'a':{'b':1,'c':2}}"),
                new Case(
                        "inner keys listed for a pattern",
                        "{'properties':{'a':" + object("'b':{}") + "},'patternProperties':{'^a':" + object("'c':{}")
                                + "}}",
                        "{'a':{'b':1,'c':2}}"),
                new Case(
                        "an item's keys listed under contains",
                        object("'a':{'type':'array','items':" + object("'b':{}") + ",'contains':" + object("'c':{}")
                                + "}"),
                        "{'a':[{'b':1,'c':2}]}"),
                new Case(
                        "keys of two branches at once",
                        object("'a':{'properties':{'b':{}},'anyOf':[{'properties':{'c':{}}},{'properties':{'d':{}}}]}"),
                        "{'a':{'c':1,'d':2}}"),
                new Case(
                        "keys of two branches at once, with none beside them",
                        object("'a':{'anyOf':[{'properties':{'c':{}},'required':['c']},{'type':'null'},"
                                + object("'d':{}") + "]}"),
                        "{'a':{'c':1,'d':2}}"),
                new Case(
                        "keys of two definitions at once",
                        "{'properties':{'a':{'anyOf':[{'$ref':'#/$defs/c'},{'$ref':'#/$defs/d'}]}},'$defs':{'c':"
                                + object("'c':{}") + ",'d':" + object("'d':{}") + "}}",
                        "{'a':{'c':1,'d':2}}"),
                new Case(
                        "keys that only bring others with them",
                        "{'dependentRequired':{'a':['b']},'dependentSchemas':{'c':{'required':['b']}}}",
                        "{'a':1,'b':2,'c':3}"),
                new Case(
                        "an inner schema that evaluates all keys",
                        "{'properties':{'a':{}},'allOf':[{'unevaluatedProperties':true}],'unevaluatedProperties':false}",
                        "{'z':1}"),
                new Case(
                        "a constant in a branch of the root",
                        "{'anyOf':[{'const':{'a':1}}," + object("'b':{}") + "]}",
                        "{'a':1}"),
                new Case("an enum at the root", "{'enum':[{'a':1},{'b':[2]}]}", "{'b':[2]}"),
                new Case("remote reference", object("'a':{'$ref':'https://example.invalid/a'}"), "{'a':[1]}"));
    }

    @ParameterizedTest
    @MethodSource("cases")
    void staysBoundedAndReversible(Case hostile) {
        ObjectNode schema = SingleQuoted.object(hostile.schema());
        for (Target target : Target.values()) {
            LoweredSchema lowered = target.lower(schema);
            assertThat(Json.bytes(lowered.schema()).length)
                    .isLessThan(200_000 + 10 * hostile.schema().length());
            assertThat(lowered.restore(lowered.lower(SingleQuoted.object(hostile.value()))))
                    .as("%s", target)
                    .isEqualTo(SingleQuoted.object(hostile.value()));
        }
    }

    @ParameterizedTest
    @MethodSource("cases")
    void becomesLegal(Case hostile) {
        ObjectNode schema = SingleQuoted.object(hostile.schema());
        for (Target target : List.of(Target.OPENAI_STRICT, Target.GEMINI_OPENAPI)) {
            assertThat(target.linter().broken(target.lower(schema).schema(), "error"))
                    .as("%s", target)
                    .isEmpty();
            assertThat(Laws.roundTripFailure(schema, target, List.of(SingleQuoted.object(hostile.value()))))
                    .isEmpty();
        }
    }
}
