package dev.toolbridge.internal.adapters.openapi;

import static dev.toolbridge.internal.adapters.support.SingleQuoted.object;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.json.Json;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

class InlinedSchemaTest {
    private final ObjectNode components = Json.object();

    private ObjectNode inlined(String schema) {
        return InlinedSchema.of(object(schema), "t.", components);
    }

    @Test
    void definitionsAreWrittenOutWhereTheyAreUsed() {
        assertThat(inlined("""
                {'type':'object','$ref':'#/$defs/Root','$defs':{'Day':{'type':'string','description':'A day'},
                 'Root':{'properties':{'a':{'anyOf':[{'$ref':'#/$defs/Day'},{'type':'null'}]},
                  'b':{'$ref':'#/$defs/Day','description':'Due'},'c':{'$ref':'#/$defs/Day','maxLength':3}}}}}""")).isEqualTo(object("""
                {'type':'object','properties':{'a':{'anyOf':[{'type':'string','description':'A day'},{'type':'null'}]},
                 'b':{'type':'string','description':'Due'},'c':{'maxLength':3,'allOf':[{'type':'string','description':'A day'}]}}}"""));
        assertThat(components).isEmpty();
    }

    @Test
    void aRecursiveOneIsWrittenOutOnceAndThenLinkedIndirectly() {
        String tree = "{'items':{'allOf':[{'$ref':'#/components/schemas/t.Tree'}]}}";
        assertThat(
                        inlined(
                                "{'properties':{'t':{'$ref':'#/$defs/Tree'}},'$defs':{'Tree':{'items':{'$ref':'#/$defs/Tree'}}}}"))
                .isEqualTo(object("{'properties':{'t':" + tree + "}}"));
        assertThat(components).isEqualTo(object("{'t.Tree':" + tree + "}"));
    }

    @Test
    void definitionsThatMultiplyStayComponents() {
        ObjectNode schema = object("{'$ref':'#/$defs/d0'}");
        ObjectNode definitions = schema.putObject("$defs").put("d40", true);
        for (int level = 0; level < 40; level++) {
            ObjectNode properties = definitions.putObject("d" + level).putObject("properties");
            for (int i = 0; i < 10; i++) {
                properties.putObject("p" + i).put("$ref", "#/$defs/d" + (level + 1));
            }
        }
        ObjectNode document = Json.object().set("schema", InlinedSchema.of(schema, "t.", components));
        document.putObject("components").set("schemas", components);
        assertThat(Json.text(document).length()).isLessThan(200_000);
        assertThat(document.findValuesAsString("$ref"))
                .isNotEmpty()
                .noneMatch(link -> document.at(link.substring(1)).isMissingNode());
    }
}
