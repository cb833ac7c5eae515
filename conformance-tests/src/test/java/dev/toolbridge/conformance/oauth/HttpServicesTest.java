package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.ObjectNode;

/** OAuth to OpenAPI services, function servers and HTTP functions. */
class HttpServicesTest {
    @AutoClose
    private final StandInAuthority authority = new StandInAuthority();

    @AutoClose
    private final StubServer service = new StubServer().on("/", request -> {
        String header = String.valueOf(request.header("Authorization"));
        if (authority.scopesOf(header.replace("Bearer ", "")) == null) {
            request.reply(request.target().startsWith("/.well-known") ? 404 : 401, "{}");
            return;
        }
        request.reply(
                200,
                switch (request.target()) {
                    case "/openapi.json" -> description();
                    case "/tools" -> "[{\"name\":\"ping\"}]";
                    case "/call" ->
                        json(
                                "{'role':'tool','tool_call_id':$,'content':'\\'pong\\''}",
                                request.json().get("id"));
                    default -> "\"pong\"";
                });
    });

    private final Path home = Checkout.scratch();
    private final Path config = home.resolve("toolbridge.json");
    private final Map<String, String> variables = Map.of("HOME", home.toString());

    private ObjectNode description() {
        return json(
                "{'openapi':'3.0.3','servers':[{'url':$}],'paths':{'/ping':{'get':{'operationId':'ping'}}}}",
                service.url("/v1"));
    }

    private ObjectNode clientCredentials(String secret) {
        return json(
                "{'grantType':'client_credentials','clientId':'app-1','clientSecret':$,'tokenUrl':$}",
                secret,
                authority.http.url("/token"));
    }

    /** Each has the tool {@code api__ping}. */
    private void configure(String kind, ObjectNode oauth) throws IOException {
        Files.writeString(home.resolve("api.json"), description().toString());
        authority.resource =
                service.url(Map.of("file", "/v1", "server", "/call").getOrDefault(kind, ""));
        Files.writeString(
                config,
                (switch (kind) {
                            case "file" -> json("{'openapi':{'api':{'spec':'api.json','oauth':$}}}", oauth);
                            case "url" ->
                                json("{'openapi':{'api':{'spec':$,'oauth':$}}}", service.url("/openapi.json"), oauth);
                            case "server" ->
                                json(
                                        "{'functionServers':{'api':{'toolsUrl':$,'callUrl':$,'oauth':$}}}",
                                        service.url("/tools"),
                                        service.url("/call"),
                                        oauth);
                            default ->
                                json(
                                        "{'functions':[{'name':'api__ping','http':{'url':$,'oauth':$}}]}",
                                        service.url("/ping"),
                                        oauth);
                        })
                        .toString());
    }

    private TestBridge serve() {
        return TestBridge.launch(variables, "serve", "--port", "0", "--config", config.toString())
                .awaitReady();
    }

    @ParameterizedTest
    @ValueSource(strings = {"file", "url", "server", "function"})
    void aTokenIsGotKeptAndRenewed(String kind) throws IOException {
        configure(kind, clientCredentials(StandInAuthority.CLIENT_SECRET));
        try (TestBridge bridge = serve()) {
            assertThat(List.of(bridge.call("api__ping", "{}"), bridge.call("api__ping", "{}")))
                    .containsOnly("\"pong\"");
            assertThat(authority.grants("client_credentials")).hasSize(1);

            authority.revokeAccess();
            assertThat(bridge.call("api__ping", "{}")).isEqualTo("\"pong\"");
            assertThat(authority.grants("client_credentials")).hasSize(2);
            assertThat(bridge.log()).doesNotContain(StandInAuthority.SECRET);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"file", "url", "server", "function"})
    void checkNamesARefusedClient(String kind) throws IOException {
        configure(kind, clientCredentials("wrong"));
        assertThat(Run.toolbridge("check", "--config", config.toString()).out())
                .contains("refused with invalid_client");
    }

    @Test
    void aRunningBridgeTakesUpALogin() throws IOException {
        configure("file", json("{'issuer':$}", authority.http.url("")));
        try (TestBridge bridge = serve()) {
            assertThat(bridge.call("api__ping", "{}")).contains("toolbridge login api");
            try (RunningLogin login = new RunningLogin(config, variables, "api", "--no-browser")) {
                Web.send("GET", login.consent(), null);
                assertThat(login.status()).as(login.output()).isZero();
            }
            assertThat(bridge.call("api__ping", "{}")).isEqualTo("\"pong\"");
            Waiting.soon().until(() -> ProtectedSource.health(bridge, "api").equals("ready"));
        }
    }

    @Test
    void aDownloadedDescriptionCannotSendTheTokenElsewhere() throws IOException {
        try (StubServer publisher = new StubServer().on("/", request -> request.reply(200, description()))) {
            Files.writeString(
                    config,
                    json(
                                    "{'openapi':{'api':{'spec':$,'oauth':$}}}",
                                    publisher.url("/openapi.json"),
                                    clientCredentials(StandInAuthority.CLIENT_SECRET))
                            .toString());
            authority.resource = publisher.url("");
            assertThat(Run.toolbridge("check", "--config", config.toString()).out())
                    .contains("only if \"baseUrl\" says so");
            assertThat(service.requests()).isEmpty();
        }
    }
}
