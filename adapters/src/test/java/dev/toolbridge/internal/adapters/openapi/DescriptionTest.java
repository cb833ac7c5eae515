package dev.toolbridge.internal.adapters.openapi;

import static dev.toolbridge.internal.adapters.support.SingleQuoted.object;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.text.Glob;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

class DescriptionTest {
    private static final URI HOME = URI.create("https://a.test/api/main.json");
    private static final Description.Selection ALL = new Description.Selection(List.of(), List.of());
    private static final FixedParameters PRESETS =
            new FixedParameters(Map.of("X-Key", "k", "Cookie", "sid=s"), Map.of(), List.of());

    private static Description read(String paths, String schemas, Description.Selection selection) {
        return Description.read(
                new DescriptionFiles(
                        HOME,
                        object("{'openapi':'3.0.3','paths':" + paths + ",'components':{'schemas':" + schemas + "}}")),
                selection,
                PRESETS);
    }

    private static Operation post(String path, String operation, String schemas) {
        Description description = read("{'" + path + "':{'post':" + operation + "}}", schemas, ALL);
        assertThat(description.leftOut()).isEmpty();
        return description.operations().get(0);
    }

    private static Operation withParameters(String path, String parameters) {
        return post(path, "{'parameters':[" + parameters + "]}", "{}");
    }

    private static Operation withBody(String type, String media, String schemas) {
        return post("/p/{id}", "{'requestBody':{'required':true,'content':{'" + type + "':" + media + "}}}", schemas);
    }

    private static String sent(Operation operation, String arguments) {
        return new String(operation.request(object(arguments)).body(), UTF_8);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            path  | simple         | false | /x%20y    | /a,b%2C             | /R,1,G,2
            path  | simple         | true  | /x%20y    | /a,b%2C             | /R=1,G=2
            path  | label          | false | /.x%20y   | /.a,b%2C            | /.R,1,G,2
            path  | label          | true  | /.x%20y   | /.a.b%2C            | /.R=1.G=2
            path  | matrix         | false | /;c=x%20y | /;c=a,b%2C          | /;c=R,1,G,2
            path  | matrix         | true  | /;c=x%20y | /;c=a;c=b%2C        | /;R=1;G=2
            query | form           | false | /?c=x%20y | /?c=a,b%2C          | /?c=R,1,G,2
            query | form           | true  | /?c=x%20y | /?c=a&c=b%2C        | /?R=1&G=2
            query | spaceDelimited | false | /?c=x%20y | /?c=a%20b%2C        | /?c=R%201%20G%202
            query | pipeDelimited  | false | /?c=x%20y | /?c=a%7Cb%2C        | /?c=R%7C1%7CG%7C2
            query | deepObject     | true  | /?c=x%20y | /?c%5B0%5D=a&c%5B1%5D=b%2C | /?c%5BR%5D=1&c%5BG%5D=2
            """)
    void eachStyleWritesTextListsAndObjects(
            String in, String style, boolean explode, String text, String list, String object) {
        Operation operation = withParameters(
                in.equals("path") ? "/{c}" : "/",
                "{'name':'c','in':'%s','style':'%s','explode':%s}".formatted(in, style, explode));
        assertThat(Stream.of("'x y'", "['a','b,']", "{'R':1,'G':2}")
                        .map(value ->
                                operation.request(object("{'c':" + value + "}")).target()))
                .containsExactly(text, list, object);
    }

    @Test
    void argumentsStayTextInTheUrlAndTheHeaders() {
        Operation operation = withParameters("/a b/{id}", """
                {'name':'id','in':'query','allowReserved':true},{'name':'f','in':'query','content':{'application/json':{}}},
                {'name':'H','in':'header'},{'name':'c','in':'cookie'},{'name':'x-key','in':'header'},{'name':'Host','in':'header'}""");
        assertThat(operation.tool().inputSchema().path("properties").propertyNames())
                .containsExactly("id", "id_query", "f", "H", "c");
        Operation.Request request = operation.request(
                object("{'id':'/@x?#%','id_query':'/a:b&c=#','f':[1.10],'H':['a','b'],'c':'1; sid=2'}"));
        assertThat(request.target()).isEqualTo("/a%20b/%2F%40x%3F%23%25?id=/a:b%26c%3D%23&f=%5B1.10%5D");
        assertThat(request.headers()).isEqualTo(Map.of("H", "a,b", "X-Key", "k", "Cookie", "sid=s; c=1%3B%20sid%3D2"));
        for (String refused : List.of(
                "{'id':'..'}",
                "{'id':''}",
                "{'id':['a/../b']}",
                "{'id':'a','H':'x\\r\\nY: z'}",
                "{'id':'a','c':{'sid':'mine'}}")) {
            assertThatThrownBy(() -> operation.request(object(refused)))
                    .isInstanceOf(CallException.class)
                    .hasMessageStartingWith("The argument");
        }
    }

    @Test
    void aReferredBodyIsKeptWholeAndSaidInJsonSchema() {
        Operation operation = withBody("application/json", "{'schema':{'$ref':'#/components/schemas/Node'}}", """
                {'Node':{'type':'object','required':['made','n'],'properties':{'made':{'readOnly':true},
                   'n':{'type':'number','nullable':true,'minimum':0.10,'exclusiveMinimum':true,'x-unit':'kg','default':{'$ref':'data'}},
                   'next':{'nullable':true,'allOf':[{'$ref':'#/components/schemas/Node'}]}}},'Unused':{}}""");
        ObjectNode schema = operation.tool().inputSchema();
        assertThat(schema.get("required")).isEqualTo(Json.array().add("id").add("n"));
        assertThat(Json.text(schema.at("/properties/n")).replace('"', '\''))
                .isEqualTo(
                        "{'type':['number','null'],'x-unit':'kg','default':{'$ref':'data'},'exclusiveMinimum':0.10}");
        assertThat(schema.path("$defs").propertyNames()).containsExactly("Node");
        CompiledSchema compiled = new SchemaCompiler().compile(schema);
        assertThat(compiled.violations(object("{'id':'1','n':null,'next':{'n':1,'next':null}}")))
                .isEmpty();
        assertThat(compiled.violations(object("{'id':'1','n':1,'next':{'n':0}}")))
                .isNotEmpty();
        assertThat(sent(operation, "{'id':'1','n':1.50,'next':null}")).isEqualTo("{\"n\":1.50,\"next\":null}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'properties':{'id':{}}}",
                "{'type':'array'}",
                "{'properties':{'a':{}},'minProperties':1}",
                "{'oneOf':[{'type':'string'},{'type':'array'}]}"
            })
    void aBodyThatCannotStandBesideTheParametersIsOneArgument(String schema) {
        Operation operation = withBody("application/json", "{'schema':" + schema + "}", "{}");
        assertThat(operation.tool().inputSchema().at("/properties/body")).isEqualTo(object(schema));
        assertThat(sent(operation, "{'id':'1','body':{'id':2}}")).isEqualTo("{\"id\":2}");
    }

    @Test
    void subclassesThatOnlyADiscriminatorTellsApartCanBeSent() {
        String schemas = """
                {'Pet':{'discriminator':{'propertyName':'type','mapping':{'hound':'#/components/schemas/Dog'}},'properties':{'type':{'type':'string'}}},
                 'Cat':{'allOf':[{'$ref':'#/components/schemas/Pet'},{'properties':{'lives':{'type':'integer'}}}]},
                 'Dog':{'allOf':[{'$ref':'#/components/schemas/Pet'}]}}""";
        ObjectNode schema = withBody(
                        "application/json",
                        "{'schema':{'oneOf':[{'$ref':'#/components/schemas/Cat'},{'$ref':'#/components/schemas/Dog'}]}}",
                        schemas)
                .tool()
                .inputSchema();
        CompiledSchema compiled = new SchemaCompiler().compile(schema);
        assertThat(compiled.violations(object("{'id':'1','body':{'type':'Cat','lives':9}}")))
                .isEmpty();
        assertThat(compiled.violations(object("{'id':'1','body':{'type':7}}"))).isNotEmpty();
        assertThat(schema.at("/properties/body/anyOf").findValuesAsString("description"))
                .containsExactly("With \"type\": \"Cat\".", "With \"type\": \"hound\".");

        String tagged =
                "{'oneOf':[{'properties':{'t':{'const':1}}},{'properties':{'t':{'enum':[2]}}}],'discriminator':{'propertyName':'t'}}";
        assertThat(withBody("application/json", "{'schema':" + tagged + "}", "{}")
                        .tool()
                        .inputSchema()
                        .at("/properties/body"))
                .isEqualTo(object(tagged));
    }

    @Test
    void aListInAnExplodedObjectRepeatsItsKey() {
        assertThat(withParameters("/", "{'name':'p','in':'query'}")
                        .request(object("{'p':{'page':1,'sort':['a','b&',null],'q':null}}"))
                        .target())
                .isEqualTo("/?page=1&sort=a&sort=b%26");
    }

    @Test
    void formsFollowTheirEncodings() {
        Operation form = withBody(
                "application/x-www-form-urlencoded",
                "{'schema':{'properties':{'a':{},'o':{},'d':{}}},'encoding':{'d':{'style':'deepObject'}}}",
                "{}");
        assertThat(sent(form, "{'id':'1','a':['x&','é'],'o':{'k':1},'d':{'k':[1]}}"))
                .isEqualTo("a=x%26&a=%C3%A9&o=%7B%22k%22%3A1%7D&d%5Bk%5D%5B0%5D=1");
    }

    @Test
    void filesAreGivenInBase64AndSentAsBytes() {
        Operation upload =
                withBody("multipart/form-data", "{'schema':{'properties':{'f':{'items':{'format':'binary'}}}}}", "{}");
        Operation.Request request = upload.request(object("{'id':'1','f':['data:image/png;base64,aGk='],'a\\r\\n':1}"));
        String boundary = request.headers().get("Content-Type").replace("multipart/form-data; boundary=", "");
        assertThat(new String(request.body(), UTF_8).replace(boundary, "B")).isEqualTo("""
                --B
                Content-Disposition: form-data; name="f"; filename="f.png"
                Content-Type: image/png

                hi
                --B
                Content-Disposition: form-data; name="a%0D%0A"

                1
                --B--
                """.replace("\n", "\r\n"));
        Operation raw = withBody("application/octet-stream", "{}", "{}");
        assertThat(sent(raw, "{'id':'1','body':'aGk='}")).isEqualTo("hi");
        assertThatThrownBy(() -> sent(raw, "{'id':'1','body':'no base64!'}")).hasMessageContaining("must be base64");
    }

    @Test
    void aBrokenOperationCostsOnlyItself() {
        Description description = read("""
                {'/a':{'get':{'parameters':[{'$ref':'#/absent'}]},'put':7,'post':{'parameters':[{'name':'x','in':'body'}]},'delete':{}},
                 '/b':{'$ref':'#/nowhere'},'/c':{'get':{'parameters':[{'$ref':'#/components/schemas/Loop'}]}}}""", "{'Loop':{'$ref':'#/components/schemas/Loop'}}", ALL);
        assertThat(description.operations())
                .extracting(each -> each.tool().name())
                .containsExactly("get_a", "post_a", "delete_a", "get_c");
        assertThat(description.leftOut()).containsOnlyKeys("PUT /a", "/b");
        assertThat(description.warnings()).hasSize(2);
    }

    @Test
    void partsAreAskedForAsToolsNeedThemAndReferFromWhereTheyAre() {
        ObjectNode site = object("""
                {'paths/index.json':{'/a/{id}':{'$ref':'a_{id}.json'},'/b':{'get':{'$ref':'../b.json#/get'},'put':{'$ref':'gone.json'},
                   'post':{'parameters':[{'$ref':'#/absent'}]},'delete':{'parameters':[{'$ref':'unselected.json'}]}}},
                 'paths/a_{id}.json':{'post':{'responses':{'404':{'$ref':'unused.json'}},
                   'requestBody':{'content':{'application/json':{'schema':{'$ref':'../main.json#/components/schemas/Pet'}}}}}},
                 'b.json':{'get':{'operationId':'b','parameters':{'$ref':'#/list'}},'list':[{'name':'q','in':'query'}]},
                 'schemas/index.json':{'Pet':{'$ref':'pet.json'}},
                 'schemas/pet.json':{'properties':{'owner':{'$ref':'people/owner.json'},'n':{'$ref':'#/$defs/n','default':{'$ref':'data'}}},
                   '$defs':{'n':{'type':'integer'}}},
                 'schemas/people/owner.json':{'properties':{'pet':{'$ref':'./../pet.json'},'n':{'$ref':'#/$defs/n'}},'$defs':{'n':{'type':'string'}}}}""");
        DescriptionFiles parts = new DescriptionFiles(HOME, object("""
                {'openapi':'3.1.0','paths':{'$ref':'paths/index.json'},'components':{'schemas':{'$ref':'schemas/index.json'}}}"""));
        Description.Selection selection = new Description.Selection(List.of(), Glob.parseList("DELETE *"));
        List<String> absent = new ArrayList<>();
        Description description = Description.read(parts, selection, PRESETS);
        for (; !parts.wanted().isEmpty(); description = Description.read(parts, selection, PRESETS)) {
            for (URI wanted : parts.wanted()) {
                String name = parts.nameOf(wanted);
                if (site.has(name)) {
                    parts.add(wanted, site.get(name));
                } else {
                    absent.add(name);
                    parts.refuse(wanted, name + ": no");
                }
            }
        }

        assertThat(absent).containsExactly("paths/gone.json");
        assertThat(description.leftOut()).isEqualTo(Map.of("PUT /b", "it needs paths/gone.json: no"));
        assertThat(description.warnings())
                .containsExactly(
                        "POST /b: a parameter is left out: its $ref paths/index.json#/absent points at nothing");
        assertThat(description.operations().get(1).request(object("{'q':1}")).target())
                .isEqualTo("/b?q=1");
        ObjectNode schema = description.operations().get(0).tool().inputSchema();
        assertThat(schema.path("$defs").propertyNames()).containsExactlyInAnyOrder("owner", "pet", "n", "n_2");
        assertThat(schema.at("/properties/n/default")).isEqualTo(object("{'$ref':'data'}"));
        CompiledSchema compiled = new SchemaCompiler().compile(schema);
        assertThat(compiled.violations(object("{'id':'1','n':1,'owner':{'n':'x','pet':{'n':2}}}")))
                .isEmpty();
        assertThat(compiled.violations(object("{'id':'1','owner':{'pet':{'n':'x'}}}")))
                .isNotEmpty();
    }

    @Test
    void filtersMatchNamesRoutesAndTagsAndRenameNothing() {
        String paths =
                "{'/a':{'get':{'operationId':'pets/list'},'put':{'operationId':'pets/list','tags':['t']},'delete':{'tags':['t']},'post':{}}}";
        Description.Selection selection =
                new Description.Selection(Glob.parseList("tag:t,POST /*"), Glob.parseList("delete_*"));
        assertThat(read(paths, "{}", selection).operations())
                .extracting(each -> each.tool().name())
                .containsExactly("pets_list_2", "post_a");
        assertThat(read(paths, "{}", ALL).operations())
                .extracting(each -> each.tool()
                        .extras()
                        .path("annotations")
                        .valueStream()
                        .map(JsonNode::booleanValue)
                        .toList())
                .containsExactly(
                        List.of(true, true), List.of(false, true), List.of(false, true, true), List.of(false, false));
    }

    /** Each value of a description, in turn, is replaced by values of every other type. */
    @Test
    void noValueOfTheWrongTypeBreaksAnotherOperation() {
        ObjectNode document = object("""
                {'openapi':'3.1.0','paths':{'/ok':{'get':{}},'/p/{id}':{'servers':[{'url':'/{v}','variables':{'v':{'default':'1'}}}],
                  'post':{'operationId':'o','summary':'s','tags':['t'],'deprecated':true,'responses':{'200':{'content':{'a/json':{}}}},
                   'parameters':[{'name':'id','in':'path','required':true,'style':'simple','explode':true,'description':'d','schema':{'$ref':'#/x'}}],
                   'requestBody':{'content':{'multipart/form-data':{'encoding':{'f':{'contentType':'a/b'}},'schema':{'type':'object',
                     'required':['f'],'allOf':[{}],'properties':{'f':{'nullable':true,'enum':[1],'type':'string','items':{},'exclusiveMinimum':true}}}}}}}}},'x':{}}""");
        mutate(
                document.at("/paths/~1p~1{id}"),
                () -> assertThat(Description.read(new DescriptionFiles(HOME, document), ALL, PRESETS)
                                .operations()
                                .get(0)
                                .tool()
                                .name())
                        .isEqualTo("get_ok"));
    }

    private static void mutate(JsonNode node, Runnable check) {
        for (String key : List.copyOf(node.propertyNames())) {
            JsonNode original = node.get(key);
            for (JsonNode wrong : object("{'all':[null,true,1,'','#/',[],[null],[[1]],{},{'$ref':1},{'a':null}]}")
                    .get("all")) {
                ((ObjectNode) node).set(key, wrong);
                check.run();
            }
            ((ObjectNode) node).set(key, original);
        }
        List.copyOf(node.values()).forEach(child -> mutate(child, check));
    }
}
