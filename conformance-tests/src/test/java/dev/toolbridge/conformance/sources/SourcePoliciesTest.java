package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Forwarded headers, retries, keys and reloads, for each kind of source that is plain HTTP. */
class SourcePoliciesTest {
    private static final String TRACE = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";
    private static final String[] ADMIN = {"Authorization", "Bearer admin"};

    /** How the next calls fail: with a status, or for 0 by a closed connection. */
    private static final Queue<Integer> failures = new ConcurrentLinkedQueue<>();

    @AutoClose
    private static final StubServer api = new StubServer()
            .on(
                    "/list/tools",
                    request -> request.reply(
                            200,
                            json("{'tools':[{'name':'read','annotations':{'readOnlyHint':true}},{'name':'write'}]}")))
            .on(
                    "/list/spec",
                    request -> request.reply(
                            200,
                            json(
                                    "{'openapi':'3.1.0','paths':{'/call':{'post':{'operationId':'write'},'get':{'operationId':'read','parameters':[{'name':'x-tenant','in':'header','required':true}]}}}}")))
            .on("/call", request -> {
                Integer failure = failures.poll();
                if (failure == null) {
                    String id = request.body().isEmpty()
                            ? ""
                            : request.json().path("id").asString("");
                    request.reply(200, json("{'role':'tool','tool_call_id':$,'content':'fine'}", id));
                } else if (failure == 0) {
                    request.exchange().close();
                } else {
                    request.with("Retry-After", "0").reply(failure, json("{'why':'stocktaking'}"));
                }
            });

    private static Path file;

    @AutoClose
    private static TestBridge bridge;

    private static ObjectNode config() {
        ObjectNode shared = json("{'headers':{'X-Fixed':'ours'},'forwardHeaders':['X-Tenant','X-Fixed']}");
        return json(
                """
                {'functions':[{'name':'read','http':$},{'name':'write','http':{'url':$}}],'functionServers':{'f':$},'openapi':{'o':$},
                 'tools':{'*':{'retries':2}},'breakers':{'*':{'failures':1000}},
                 'keys':{'admin':{'key':'admin'},'guest':{'key':'guest','tools':['o__write'],'requestsPerMinute':1},
                         'reader':{'key':'reader','tools':['o__write']}}}""",
                json("{'url':$,'method':'GET'}", api.url("/call")).setAll(shared),
                api.url("/call"),
                json("{'toolsUrl':$,'callUrl':$,'refresh':'1h'}", api.url("/list/tools"), api.url("/call"))
                        .setAll(shared),
                json("{'spec':$,'refresh':'1h'}", api.url("/list/spec")).setAll(shared));
    }

    @BeforeAll
    static void start() {
        file = Checkout.configFile(config());
        bridge = TestBridge.launch(Map.of(), "serve", "--port", "0", "--config", file.toString())
                .awaitReady();
    }

    private static long requestsTo(String path) {
        return api.requests().stream()
                .filter(request -> request.target().startsWith(path))
                .count();
    }

    @ParameterizedTest
    @ValueSource(strings = {"read", "f__read", "o__read"})
    void onlyListedHeadersAndTheTraceGoOn(String tool) {
        Web.Answer answer = bridge.post(
                "/v1/tools/" + tool,
                "{}",
                ADMIN[0],
                ADMIN[1],
                "X-Tenant",
                "t1",
                "X-Fixed",
                "theirs",
                "X-Other",
                "o",
                "traceparent",
                TRACE);
        assertThat(answer.status()).as(answer.body()).isEqualTo(200);
        assertThat(Stream.of("X-Tenant", "X-Fixed", "traceparent", "X-Other", "Authorization")
                        .map(api.last()::header))
                .containsExactly("t1", "ours", TRACE, null, null);
    }

    @Test
    void oneFunctionsListIsNotAnothers() {
        assertThat(bridge.call("write", "{}", ADMIN[0], ADMIN[1], "X-Tenant", "t1"))
                .contains("fine");
        assertThat(api.last().header("X-Tenant")).isNull();
    }

    @Test
    void anArgumentCannotPoseAsAForwardedHeader() {
        long before = requestsTo("/call");
        assertThat(bridge.call("o__read", json("{'x-tenant':'another'}"), ADMIN))
                .startsWith("Error: Invalid arguments");
        assertThat(requestsTo("/call")).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "f__", "o__"})
    void aPassingFailureIsRetriedWhereThatIsHarmless(String prefix) {
        for (List<Integer> passing : List.of(List.of(429, 502), List.of(503, 504), List.of(0))) {
            failures.addAll(passing);
            assertThat(bridge.call(prefix + "read", "{}", ADMIN)).contains("fine");
        }
        failures.addAll(List.of(503, 503, 429));
        assertThat(bridge.call(prefix + "read", "{}", ADMIN))
                .isEqualTo("Error: HTTP 429 Too Many Requests (Retry-After: 0): {\"why\":\"stocktaking\"}");

        long before = requestsTo("/call");
        failures.addAll(List.of(500, 501));
        assertThat(bridge.call(prefix + "write", "{}", ADMIN))
                .startsWith("Error: HTTP 500")
                .contains("stocktaking");
        assertThat(bridge.call(prefix + "read", "{}", ADMIN))
                .startsWith("Error: HTTP 501")
                .contains("stocktaking");
        assertThat(requestsTo("/call")).isEqualTo(before + 2);
    }

    @Test
    void restObeysKeysAndTheirLimits() {
        String[] guest = {"Authorization", "Bearer guest"};
        String[] reader = {"Authorization", "Bearer reader"};
        for (Web.Answer refused : List.of(bridge.get("/openapi.json"), bridge.post("/v1/tools/o__write", "{}"))) {
            assertThat(refused.status()).isEqualTo(401);
            assertThat(refused.header("WWW-Authenticate")).startsWith("Bearer");
        }
        assertThat(bridge.get("/openapi.json", ADMIN).json().path("paths")).hasSize(6);
        JsonNode description = bridge.get("/openapi.json", reader).json();
        assertThat(description.path("paths").propertyNames()).containsExactly("/v1/tools/o__write");
        assertThat(description.at("/security/0")).isEqualTo(json("{'key':[]}"));
        assertThat(description.at("/components/securitySchemes/key"))
                .isEqualTo(json("{'type':'http','scheme':'bearer'}"));
        assertThat(bridge.post("/v1/tools/o__read", "{}", reader).status()).isEqualTo(404);

        // Of three calls, two fall in one minute wherever it starts.
        assertThat(Stream.generate(() -> bridge.post("/v1/tools/o__write", "{}", guest))
                        .limit(3))
                .anySatisfy(answer -> assertThat(answer.status()).isEqualTo(200))
                .anySatisfy(answer -> {
                    assertThat(answer.status()).isEqualTo(429);
                    assertThat(Integer.parseInt(answer.header("Retry-After"))).isBetween(1, 60);
                });
    }

    @Test
    void aReloadLeavesUntouchedSourcesAlone() throws IOException {
        long listings = requestsTo("/list/tools");
        long descriptions = requestsTo("/list/spec");
        ObjectNode changed = config();
        changed.withObject("/openapi/o").put("refresh", "2h");
        Files.writeString(file, changed.toString());
        soon().until(() -> bridge.log().contains("Reloaded") && requestsTo("/list/spec") > descriptions);
        soon().until(() -> bridge.toolNames(ADMIN).size() == 6);
        assertThat(requestsTo("/list/tools")).isEqualTo(listings);
    }
}
