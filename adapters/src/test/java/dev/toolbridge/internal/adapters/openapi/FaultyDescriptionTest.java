package dev.toolbridge.internal.adapters.openapi;

import static dev.toolbridge.internal.adapters.support.SingleQuoted.object;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A fault costs only the field that has it. */
class FaultyDescriptionTest {
    private static final FixedParameters NONE = new FixedParameters(Map.of(), Map.of(), List.of());

    private static Description read(String operation, String members, FixedParameters fixed) {
        Description description = Description.read(
                new DescriptionFiles(
                        URI.create("file:/d.json"),
                        object("{'openapi':'3.0.3','paths':{'/p':{'post':" + operation + "}}," + members + "}")),
                new Description.Selection(List.of(), List.of()),
                fixed);
        assertThat(description.leftOut()).isEmpty();
        return description;
    }

    private static Operation withBody(String type, String media) {
        return read(
                        "{'requestBody':{'required':true,'content':{'" + type + "':" + media + "}}}",
                        "'x':{'loop':{'next':{'properties':{'$ref':'#/x/loop'}}},'values':['a']}",
                        NONE)
                .operations()
                .get(0);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
{'not':{'$ref':'#/gone'},'type':'string'}                               | 'a'       | 1
{'oneOf':[{'$ref':'#/gone'},{'type':'string'}],'maxLength':1}           | 'a'       | 'ab'
{'allOf':[{'$ref':'#/gone'},{'type':'string'}]}                         | 'a'       | 1
{'items':{'$ref':'%zz:/'},'type':'array'}                               | [1]       | 1
{'enum':{'$ref':'#/x/values'}}                                          | 'a'       | 'b'
{'type':'object','properties':{'$ref':'#/x/loop'}}                      | {'next':{}} | 1
{'type':'array','enum':['a'],'items':{'type':'string'}}                 | ['a']     | ['b']
            {'type':'string','enum':[1,true]}                                       | '1'       | '2'
            {'type':'integer','enum':['1']}                                         | 1         | 2
            {'type':'integer','enum':['low']}                                       | 'low'     | 2
            {'oneOf':[{'type':'integer'},{'type':'number'}]}                        | 1         | 'a'
{'oneOf':[{'type':'string','nullable':true},{'type':'integer','nullable':true}]} | null | true
{'oneOf':[{'required':['a']},{'required':['b']}],'anyOf':[{'required':['c']}]}   | {'a':1,'b':1,'c':1} | {'c':1}
{'additionalProperties':false,'required':['b'],'properties':{'a':{}}}   | {'b':1}   | {'c':1}
""")
    void whatIsLeftOfAFieldStillHolds(String field, String valid, String invalid) {
        CompiledSchema schema = new SchemaCompiler()
                .compile(withBody("application/json", "{'schema':{'properties':{'f':" + field + "}}}")
                        .tool()
                        .inputSchema());
        assertThat(schema.violations(object("{'f':" + valid + "}"))).isEmpty();
        assertThat(schema.violations(object("{'f':" + invalid + "}"))).isNotEmpty();
    }

    @Test
    void aBrokenParameterOrBodyIsNamedAndTheRestWorks() {
        Description description = read("""
{'requestBody':{'$ref':'#/gone'},'parameters':[{'$ref':'#/gone'},{'in':'query'},{'name':'a','in':'nowhere'},
{'name':'a b','in':'header'},{'name':'q','in':'query','style':'odd'}]}""", "'x':1", NONE);
        Operation.Request request = description.operations().get(0).request(object("{'q':1,'body':[2]}"));
        assertThat(request.target()).isEqualTo("/p?q=1");
        assertThat(request.body()).asString().isEqualTo("[2]");
        assertThat(description.warnings()).hasSize(5).allMatch(warning -> warning.startsWith("POST /p: "));
    }

    @Test
    void anExplodedObjectCannotPoseAsAnotherArgument() {
        Operation operation = read(
                        "{'parameters':[{'name':'tenant','in':'query'},{'name':'filter','in':'query'}]}", "'x':1", NONE)
                .operations()
                .get(0);
        assertThatThrownBy(() -> operation.request(object("{'tenant':'a','filter':{'tenant':'b'}}")))
                .hasMessageContaining("cannot hold");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
data:image/png;name=receipt.png;base64,               | receipt.png | image/png
data:image/jpeg;name=Z%C3%BCrich%201+1.jpg;base64,    | Zürich 1+1.jpg | image/jpeg
data:image/jpeg;filename=../..%5Ca%22%0D%0A.jpg;base64, | a%22.jpg  | image/jpeg
data:image/jpeg;name=..;base64,                       | scan.jpg    | image/jpeg
data:text/html;base64,                                | scan.png    | image/png
''                                                    | scan.png    | image/png
""")
    void anUploadHasItsNameOrTheExtensionOfItsType(String prefix, String name, String type) {
        Operation upload = withBody(
                "multipart/form-data",
                "{'schema':{'properties':{'scan':{'format':'binary'}}},'encoding':{'scan':{'contentType':'image/png, image/*'}}}");
        assertThat(upload.request(Json.object().put("scan", prefix + "aGk=")).body())
                .asString(UTF_8)
                .contains("filename=\"" + name + "\"\r\nContent-Type: " + type + "\r\n\r\nhi");
    }

    @Test
    void oneWholeSetOfCredentialsIsEnough() {
        Function<FixedParameters, String> missing =
                fixed -> read("{}", """
'security':[{'key':[],'app':[]},{'sso':[]}],'components':{'securitySchemes':{'key':{'type':'apiKey','in':'header','name':'X-Key'},
'app':{'type':'apiKey','in':'query','name':'app_id'},'sso':{'type':'oauth2','flows':{'clientCredentials':{'tokenUrl':'https://a.test/t'}}}}}""", fixed).operations().get(0).missingCredentials();
        assertThat(missing.apply(new FixedParameters(Map.of("x-key", "k"), Map.of(), List.of())))
                .contains("\"app_id\" under \"query\"", "https://a.test/t")
                .doesNotContain("X-Key");
        assertThat(missing.apply(new FixedParameters(Map.of(), Map.of("app_id", "1"), List.of("X-Key"))))
                .isNull();
        assertThat(missing.apply(new FixedParameters(Map.of(), Map.of(), List.of(), true)))
                .isNull();
        assertThat(missing.apply(new FixedParameters(Map.of("Authorization", "Bearer t"), Map.of(), List.of())))
                .isNull();
    }
}
