package dev.toolbridge.conformance.chat;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.StubMcpServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The routes, headers and settings around a conversation, in each API. */
class ApiRoutesTest {
    private static final String[] KEY = {"x-goog-api-key", "the-callers-key"};

    private static StubServer provider;
    private static TestBridge bridge;

    @BeforeAll
    static void start() {
        provider = new StubServer().on("/", request -> request.reply(200, json("""
        {'input_tokens':7,'totalTokens':7,'content':[],'role':'assistant','output':[],'choices':[{'message':{'content':''}}],'candidates':[{'finishReason':'STOP'}]}""")));
        ObjectNode config = json(
                """
        {'keys':{'app':{'key':'the-callers-key'}},'chat':{'onlyWithClientTools':true,'serverInstructions':true},'mcpServers':{'mcp':$}}""",
                new StubMcpServer(provider, "mcp", "{'tools':{}}")
                        .answers(
                                "initialize",
                                "{'protocolVersion':'2025-11-25','serverInfo':{'name':'s','version':'1'},'capabilities':{'tools':{}},'instructions':'Mind the tide.'}")
                        .config());
        for (String type : Stage.TYPES) {
            config.withObjectProperty("providers")
                    .set(
                            type,
                            json(
                                    "{'type':$,'baseUrl':$,'headers':{'anthropic-beta':'ours'}}",
                                    type,
                                    provider.url("/v1")));
            config.withObjectProperty("models").set(type, json("{'provider':$}", type));
        }
        config.withObjectProperty("models").set("org/qwen3:8b", json("{'provider':'openai'}"));
        bridge = TestBridge.serve(config);
    }

    @AfterAll
    static void stop() {
        bridge.close();
        provider.close();
    }

    private static JsonNode sent() {
        return provider.last().json();
    }

    @ParameterizedTest
    @ValueSource(strings = {"openai", "responses", "anthropic", "gemini"})
    void onlyARequestWithToolsOfItsOwnGetsTheBridgesAndTheirInstructions(String api) {
        for (String type : Stage.TYPES) {
            ApiClient client = new ApiClient(bridge, api, type, false);
            client.send(client.request(), KEY);
            assertThat(sent().toString()).doesNotContain("tools", "Mind the tide");
            client.send(client.request("own"), KEY);
            assertThat(sent().toString()).contains("mcp__t", "Mind the tide", "Be brief.");
        }
        ApiClient client = new ApiClient(bridge, api, api, false);
        assertThat(bridge.post("/servers/mcp" + client.path(), client.request("own"), KEY)
                        .status())
                .isEqualTo(200);
        assertThat(sent().get("tools").findValuesAsString("name")).containsExactly("own", "t");
    }

    @ParameterizedTest
    @CsvSource({
        "openai,/error/type,authentication_error",
        "responses,/error/type,authentication_error",
        "anthropic,/type,error",
        "gemini,/error/status,UNAUTHENTICATED"
    })
    void theBridgesOwnRefusalsHaveTheApisShape(String api, String pointer, String value) {
        ApiClient client = new ApiClient(bridge, api, "nothing", false);

        assertThat(client.post(client.request()).json().at(pointer).asString()).isEqualTo(value);
        assertThat(client.post(client.request(), KEY).status()).isEqualTo(404);
        assertThat(client.post(client.request().put(client.historyField(), 7), KEY)
                        .json()
                        .at("/error/message")
                        .asString())
                .contains(client.historyField());
    }

    @Test
    void versionAndBetaHeadersGoOnlyToTheirOwnApi() {
        for (String type : List.of("anthropic", "openai")) {
            ApiClient client = new ApiClient(bridge, "anthropic", type, false);
            client.send(
                    client.request(),
                    "x-api-key",
                    KEY[1],
                    "anthropic-version",
                    "2026-10-21",
                    "anthropic-beta",
                    "theirs");

            assertThat(provider.last().header("anthropic-version"))
                    .isEqualTo(type.equals("anthropic") ? "2026-10-21" : null);
            assertThat(provider.last().header("anthropic-beta"))
                    .isEqualTo(type.equals("anthropic") ? "ours,theirs" : "ours");
            assertThat(provider.last().header("x-api-key")).isNull();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "anthropic,/v1/messages/count_tokens",
        "gemini,/v1/models/gemini:countTokens",
        "responses,/v1/responses/input_tokens",
        "openai,"
    })
    void tokensAreCountedByTheProviderIfItCan(String type, String route) {
        int before = provider.requests().size();
        long messages = bridge.post(
                        "/v1/messages/count_tokens", new ApiClient(bridge, "anthropic", type, false).request(), KEY)
                .json()
                .path("input_tokens")
                .longValue();
        long gemini = bridge.post(
                        "/v1beta/models/" + type + ":countTokens",
                        json("{'generateContentRequest':$}", new ApiClient(bridge, "gemini", type, false).request()),
                        KEY)
                .json()
                .path("totalTokens")
                .longValue();

        assertThat(List.of(messages, gemini)).containsOnly(route == null ? 12L : 7L);
        assertThat(provider.requests().stream().skip(before).map(StubServer.Request::target))
                .containsExactlyElementsOf(route == null ? List.of() : List.of(route, route));
    }

    @Test
    void modelsAreListedInTheShapeOfTheClientThatAsks() {
        assertThat(bridge.get("/v1/models", "x-api-key", KEY[1])
                        .json()
                        .at("/data/0/object")
                        .asString())
                .isEqualTo("model");
        assertThat(bridge.get("/v1/models", "x-api-key", KEY[1], "anthropic-version", "2023-06-01")
                        .json()
                        .at("/data/0/display_name")
                        .asString())
                .isEqualTo("openai");
        assertThat(bridge.get("/v1/models", KEY).json().at("/models/0/name").asString())
                .isEqualTo("models/openai");
        assertThat(bridge.get("/v1beta/models/gemini", "x-api-key", KEY[1])
                        .json()
                        .path("name")
                        .asString())
                .isEqualTo("models/gemini");
    }

    @Test
    void aGeminiRouteTakesAnyNameOfAModelAndStreamsAListWithoutAlt() {
        JsonNode answer = bridge.post(
                        "/v1/models/org/qwen3:8b:streamGenerateContent",
                        json("{'contents':[{'parts':[{'text':'Hi'}]}]}"),
                        KEY)
                .json();

        assertThat(sent().path("model").asString()).isEqualTo("org/qwen3:8b");
        assertThat(answer.at("/0/candidates/0/finishReason").asString()).isEqualTo("STOP");
    }
}
