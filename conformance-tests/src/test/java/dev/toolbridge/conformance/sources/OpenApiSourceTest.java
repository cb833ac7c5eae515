package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** OpenAPI services, each a stub on loopback, as sources. */
class OpenApiSourceTest {
    private static final String PETS = """
            openapi: 3.0.3
            servers: [{url: '/{version}', variables: {version: {default: v1}}}]
            x-id: &id {name: id, in: path, required: true, schema: {type: string}}
            paths:
              /pets/{id}:
                parameters: [*id]
                head: {operationId: hasPet}
                get:
                  operationId: getPet
                  parameters:
                    - {name: fields, in: query, explode: false, schema: {type: array, items: {type: string}}}
                    - {name: X-Trace, in: header, schema: {type: string}}
                put:
                  operationId: putPet
                  requestBody:
                    required: true
                    content: {application/json: {schema: {$ref: '#/components/schemas/Pet'}}}
                post:
                  operationId: remote
                  requestBody: {content: {application/json: {schema: {$ref: 'OTHER/schema.json'}}}}
            components:
              schemas:
                Pet: {type: object, required: [name], properties: {name: {type: string}, age: {type: integer, minimum: 0}}}
            """;

    @AutoClose
    private static final StubServer other = new StubServer().on("/", request -> request.reply(200, "{}"));

    private static final AtomicReference<String> changing = new AtomicReference<>("a");

    @AutoClose
    private static final StubServer api = new StubServer()
            .on(
                    "/pets.yaml",
                    request -> request.reply(
                            request.header("X-Key") == null ? 401 : 200, PETS.replace("OTHER", other.url(""))))
            .on(
                    "/moved.json",
                    request -> request.reply(
                            200,
                            json("{'openapi':'3.1.0','servers':[{'url':$}],'paths':{'/a':{'get':{}}}}", other.url(""))))
            .on("/docs", request -> request.reply(200, "text/html", "<!DOCTYPE html>".getBytes(StandardCharsets.UTF_8)))
            .on(
                    "/v1/pets/count",
                    request -> request.reply(200, "application/json", "3".getBytes(StandardCharsets.UTF_8)))
            .on("/old.json", request -> request.reply(200, json("{'swagger':'2.0'}")))
            .on(
                    "/changing.json",
                    request -> request.reply(
                            200, json("{'openapi':'3.1.0','paths':{$:{'get':{}}}}", "/" + changing.get())))
            .on("/v1/pets/absent", request -> request.reply(404, json("{'why':'no such pet'}")))
            .on(
                    "/v1/",
                    request -> request.reply(
                            200,
                            request.method().equals("HEAD")
                                    ? ""
                                    : json(
                                            "{'sent':$,'body':$,'key':$,'trace':$}",
                                            request.method() + " " + request.target(),
                                            request.body(),
                                            request.header("X-Key"),
                                            request.header("X-Trace"))));

    @AutoClose
    private static TestBridge bridge;

    /** Not in an initializer, since the stubs' handlers cannot run until that has ended. */
    @BeforeAll
    static void start() {
        bridge = TestBridge.serve(json(
                "{'openapi':{'pets':{'spec':$,'headers':{'X-Key':'k'},'query':{'token':'t'}},'moved':{'spec':$,'headers':{'X-Key':'k'}},"
                        + "'page':{'spec':$},'old':{'spec':$},'changing':{'spec':$,'refresh':'100ms'}}}",
                api.url("/pets.yaml"),
                api.url("/moved.json"),
                api.url("/docs"),
                api.url("/old.json"),
                api.url("/changing.json")));
    }

    @Test
    void parametersAndCredentialsReachTheService() {
        assertThat(Jsons.parse(bridge.call("pets__getPet", json("{'id':'a/b','fields':['x','y'],'X-Trace':'7'}"))))
                .isEqualTo(json("{'sent':'GET /v1/pets/a%2Fb?token=t&fields=x,y','body':'','key':'k','trace':'7'}"));
        assertThat(bridge.call("pets__hasPet", json("{'id':'1'}"))).isEqualTo("HTTP 200 OK");
    }

    @Test
    void aBodyIsValidatedAndSent() {
        assertThat(bridge.call("pets__putPet", json("{'id':'1','name':'Rex','age':-1}")))
                .startsWith("Error:")
                .contains("age");
        assertThat(Jsons.parse(bridge.call("pets__putPet", json("{'id':'1','name':'Rex'}")))
                        .path("body")
                        .asString())
                .isEqualTo("{\"name\":\"Rex\"}");
    }

    @Test
    void failuresAreTheCallsResult() {
        assertThat(bridge.call("pets__getPet", json("{'id':'absent'}")))
                .startsWith("Error: HTTP 404")
                .contains("no such pet");
        assertThat(bridge.call("pets__getPet", json("{'id':'..'}")))
                .startsWith("Error:")
                .contains("\"id\"");
    }

    @Test
    void aDescriptionCannotLeadToAnotherSite() {
        assertThat(bridge.toolNames()).doesNotContain("moved__get_a");
        assertThat(bridge.log())
                .contains(
                        "/schema.json: a downloaded description may refer only to its own site",
                        "only if \"baseUrl\" says so",
                        "old: the description has no operations");
        assertThat(other.requests()).isEmpty();
    }

    @Test
    void aDocumentationPageIsNamedAsSuch() {
        assertThat(bridge.log()).contains("page: cannot load its tools: \"spec\" gives a web page");
    }

    @Test
    void aBareValueIsAnsweredOnceOverRest() {
        assertThat(bridge.post("/v1/tools/pets__getPet", json("{'id':'count'}")).body())
                .isEqualTo("3");
    }

    @Test
    void aChangedDescriptionIsPickedUp() {
        assertThat(bridge.toolNames()).contains("changing__get_a");
        changing.set("b");
        soon().untilAsserted(() ->
                assertThat(bridge.toolNames()).contains("changing__get_b").doesNotContain("changing__get_a"));
    }

    @Test
    void aFileBesideTheConfigIsRead() throws IOException {
        Path config = Checkout.configFile(
                json("{'openapi':{'p':{'spec':'pets.yaml','baseUrl':$,'include':['GET *']}}}", api.url("/v1/")));
        Files.writeString(config.resolveSibling("pets.yaml"), PETS.replace("\n", "\r\n"), StandardCharsets.UTF_16);
        Run run = Run.toolbridge("call", "--config", config.toString(), "p__getPet", "{\"id\":\"9\"}");
        assertThat(run.out()).as(run.err()).contains("GET /v1/pets/9");
    }
}
