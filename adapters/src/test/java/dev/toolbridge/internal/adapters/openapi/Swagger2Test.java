package dev.toolbridge.internal.adapters.openapi;

import static dev.toolbridge.internal.adapters.support.SingleQuoted.object;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class Swagger2Test {
    private static Description read(String home, String members) {
        return Description.read(
                new DescriptionFiles(URI.create(home), object("{'swagger':'2.0'," + members + "}")),
                new Description.Selection(List.of(), List.of()),
                new FixedParameters(Map.of(), Map.of(), List.of()));
    }

    private static Operation post(String operation) {
        Description description = read("file:/d.json", """
'consumes':['application/json'],'produces':['application/vnd.shop+json'],
'parameters':{'Order':{'in':'body','name':'order','required':true,'schema':{'$ref':'#/definitions/Order'}}},
'definitions':{'Order':{'type':'object','properties':{'count':{'type':'integer','x-nullable':true}}}},
'paths':{'/p':{'post':%s}}""".formatted(operation));
        assertThat(description.warnings()).isEmpty();
        return description.operations().get(0);
    }

    private static String body(Operation.Request request) {
        return new String(request.body(), UTF_8);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
file:/d.json         | 'host':'a.test','basePath':'/v1','schemes':['http','https'] | https://a.test/v1
file:/d.json         | 'host':'a.test','schemes':['http']                          | http://a.test
file:/d.json         | 'host':'a.test','basePath':'v1'                             | https://a.test/v1
file:/d.json         | 'host':'127.0.0.1:80'                                       | http://127.0.0.1:80
http://a.test/d.json | 'host':'a.test','schemes':['https','http']                  | http://a.test
http://b.test/d.json | 'host':'a.test','schemes':['https','http']                  | https://a.test
http://a.test/d.json | 'basePath':'/v1'                                            | /v1
""")
    void theServerIsMadeOfItsPieces(String home, String members, String server) {
        assertThat(read(home, members).server()).isEqualTo(server);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {"csv;q=a,b;a,b", "ssv;q=a%20b;a b", "tsv;q=a%09b;a\tb", "pipes;q=a%7Cb;a|b", "multi;q=a&q=b;a,b"})
    void listsFollowTheirCollectionFormat(String format, String query, String header) {
        String list = "'type':'array','items':{'type':'string'},'collectionFormat':'" + format + "'";
        Operation.Request request = post("{'parameters':[{'name':'q','in':'query',%s},{'name':'H','in':'header',%s}]}"
                        .formatted(list, list))
                .request(object("{'q':['a','b'],'H':['a','b']}"));
        assertThat(request.target()).isEqualTo("/p?" + query);
        assertThat(request.headers()).containsEntry("H", header);
    }

    @Test
    void aParameterIsItsOwnSchema() {
        assertThat(
                        post("{'parameters':[{'name':'n','in':'query','required':true,'type':'integer','minimum':1,'exclusiveMinimum':true,'description':'d'}]}")
                                .tool()
                                .inputSchema())
                .isEqualTo(
                        object(
                                "{'type':'object','additionalProperties':false,'required':['n'],'properties':{'n':{'type':'integer','exclusiveMinimum':1,'description':'d'}}}"));
    }

    @Test
    void aBodyParameterIsTheBody() {
        Operation operation = post("{'parameters':[{'$ref':'#/parameters/Order'}]}");
        assertThat(operation.tool().inputSchema().at("/properties/count"))
                .isEqualTo(object("{'type':['integer','null']}"));
        Operation.Request request = operation.request(object("{'count':2}"));
        assertThat(body(request)).isEqualTo("{\"count\":2}");
        assertThat(request.headers())
                .containsEntry("Content-Type", "application/json")
                .containsEntry("Accept", "application/vnd.shop+json, */*;q=0.8");
    }

    @Test
    void formDataIsAFormWhateverTheDocumentConsumes() {
        Operation.Request request =
                post("{'parameters':[{'name':'a','in':'formData','type':'string'},{'name':'l','in':'formData','type':'array'}]}")
                        .request(object("{'a':'x&y','l':[1,2]}"));
        assertThat(request.headers()).containsEntry("Content-Type", "application/x-www-form-urlencoded");
        assertThat(body(request)).isEqualTo("a=x%26y&l=1,2");
    }

    @Test
    void aFileMakesItMultipart() {
        Operation operation = post(
                "{'parameters':[{'name':'f','in':'formData','type':'file','required':true},{'name':'l','in':'formData','type':'array','collectionFormat':'pipes'}]}");
        assertThat(operation.tool().inputSchema().at("/properties/f/type").stringValue())
                .isEqualTo("string");
        assertThat(body(operation.request(object("{'f':'aGk=','l':[1,2]}"))))
                .contains(
                        "name=\"f\"; filename=\"f\"\r\nContent-Type: application/octet-stream\r\n\r\nhi\r\n",
                        "name=\"l\"\r\n\r\n1|2\r\n");
    }
}
