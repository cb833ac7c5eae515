package dev.toolbridge.conformance;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An MCP host reaches functions behind HTTP. */
class HttpFunctionsTest {
    private static final byte[] PICTURE = {(byte) 0x89, 'P', 'N', 'G', 0};

    @AutoClose
    private static final StubServer api = new StubServer()
            .on("/orders", request -> request.reply(200, "{\"total\": 1.10, \"id\": 8123456789012345679}"))
            .on("/list", request -> request.reply(200, "[1,2]"))
            .on("/picture", request -> request.reply(200, "image/png", PICTURE))
            .on(
                    "/latin",
                    request -> request.reply(
                            200, "text/plain; charset=ISO-8859-1", "Zoë".getBytes(StandardCharsets.ISO_8859_1)))
            .on("/teapot", request -> request.reply(418, "{\"why\":\"short and stout\"}"))
            .on("/cut", request -> request.exchange().close())
            .on(
                    "/tool",
                    request -> request.reply(
                            200,
                            json(
                                    "{'role':'tool','tool_call_id':$,'content':'pong'}",
                                    request.json().get("id"))))
            .on(
                    "/mixup",
                    request ->
                            request.reply(200, json("{'role':'tool','tool_call_id':'other','content':'not yours'}")));

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(
            "{'functions':$}",
            List.of(
                    function(
                            "get_order",
                            json(
                                    "{'url':$,'method':'GET','headers':{'X-Key':'k'}}",
                                    api.url("/orders/{id}?v=1&note={note}"))),
                    function("put_order", json("{'url':$}", api.url("/orders/{id}"))),
                    function("fetch", json("{'url':$,'method':'GET'}", api.url("/{id}"))),
                    function("relay", json("{'url':$,'body':'tool_call'}", api.url("/{id}"))))));

    @AutoClose
    private final Host host = Host.connect(bridge.url(""), Host.Transport.HTTP).initialized();

    private static ObjectNode function(String name, JsonNode http) {
        return json(
                "{'type':'function','function':{'name':$,'parameters':{'type':'object','required':['id'],'properties':{'id':{'type':'string'},'note':{'type':'string'}}}},'http':$}",
                name,
                http);
    }

    private JsonNode call(String tool, String id) {
        return host.call(tool, json("{'id':$}", id));
    }

    @Test
    void argumentsAreEncodedIntoThePathAndTheQuery() {
        host.call("get_order", json("{'id':'a/b?c#d @é%','note':'x&y=z','tag':['p q',2]}"));
        assertThat(api.last().target())
                .isEqualTo("/orders/a%2Fb%3Fc%23d%20%40%C3%A9%25?v=1&note=x%26y%3Dz&tag=p%20q&tag=2");
        assertThat(api.last().header("X-Key")).isEqualTo("k");
        call("get_order", "7");
        assertThat(api.last().target()).isEqualTo("/orders/7?v=1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"..", ".", "", "../admin", "a/../../admin", "..\\admin", "..;x"})
    void anArgumentCannotClimbThePath(String id) {
        int before = api.requests().size();
        JsonNode result = call("get_order", id);
        assertThat(result.path("isError").booleanValue()).isTrue();
        assertThat(Host.text(result)).contains("\"id\"");
        assertThat(api.requests()).hasSize(before);
    }

    @Test
    void theOtherArgumentsAreTheBodyAndJsonComesBackAsTextAndStructure() {
        JsonNode result = host.call("put_order", json("{'id':'7','note':'世界','count':123456789012345678901234567890}"));
        assertThat(api.last().method()).isEqualTo("POST");
        assertThat(api.last().body()).isEqualTo("{\"note\":\"世界\",\"count\":123456789012345678901234567890}");
        assertThat(Host.text(result)).isEqualTo("{\"total\": 1.10, \"id\": 8123456789012345679}");
        assertThat(result.at("/structuredContent/id").longValue()).isEqualTo(8123456789012345679L);
    }

    @Test
    void eachKindOfReplyBecomesItsKindOfContent() {
        assertThat(call("fetch", "list").get("structuredContent")).isEqualTo(json("{'result':[1,2]}"));
        assertThat(call("fetch", "picture").at("/content/0"))
                .isEqualTo(json(
                        "{'type':'image','mimeType':'image/png','data':$}",
                        Base64.getEncoder().encodeToString(PICTURE)));
        assertThat(Host.text(call("fetch", "latin"))).isEqualTo("Zoë");
    }

    @Test
    void failuresAreErrorResultsThatSayWhy() {
        Map.of(
                        call("fetch", "teapot"),
                        "short and stout",
                        call("fetch", "cut"),
                        "closed the connection",
                        host.call("fetch", json("{'id':7}")),
                        "string")
                .forEach((result, why) -> {
                    assertThat(result.path("isError").booleanValue()).isTrue();
                    assertThat(Host.text(result)).contains(why);
                });
    }

    @Test
    void aNullForAnOptionalArgumentIsLeftOut() {
        host.call("put_order", json("{'id':'7','note':null,'free':null}"));
        assertThat(api.last().body()).isEqualTo("{\"free\":null}");
    }

    @Test
    void aToolCallGoesUnderAMintedIdAndMustComeBackUnderIt() {
        assertThat(Host.text(call("relay", "tool"))).isEqualTo("pong");
        JsonNode sent = api.last().json();
        assertThat(sent.path("id").asString()).matches("[a-zA-Z0-9]{9}");
        assertThat(sent.get("function")).isEqualTo(json("{'name':'relay','arguments':$}", "{\"id\":\"tool\"}"));

        JsonNode mixedUp = call("relay", "mixup");
        assertThat(mixedUp.path("isError").booleanValue()).isTrue();
        assertThat(mixedUp.toString()).doesNotContain("not yours");
    }
}
