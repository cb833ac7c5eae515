package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.oauth.StandInAuthority.CLIENT_SECRET;
import static dev.toolbridge.conformance.oauth.StandInAuthority.SECRET;
import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.BridgeProcess;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** OAuth to remote MCP servers, beyond what the official scenarios try. */
class OAuthTest {
    private static final String ECHOED = "tools/call";

    @AutoClose
    private static final BridgeProcess SERVER = BridgeProcess.serve(
            json("{'mcpServers':{'s':$}}", ScriptedServer.config().put("prefix", "")));

    @AutoClose
    private final StandInAuthority authority = new StandInAuthority();

    @AutoClose
    private final TokenGate gate = new TokenGate(authority, SERVER.url("").getPort());

    private final Path home = Checkout.scratch();
    private final Path config = home.resolve("toolbridge.json");
    private final Map<String, String> environment = Map.of("HOME", home.toString(), "CRM_SECRET", CLIENT_SECRET);
    private final List<BridgeProcess> bridges = new ArrayList<>();

    @AfterEach
    void noSecretWasLogged() {
        bridges.forEach(BridgeProcess::close);
        assertThat(bridges).noneMatch(bridge -> bridge.log().contains(SECRET));
    }

    private void configure(JsonNode servers) throws IOException {
        Files.writeString(config, json("{'mcpServers':$}", servers).toString());
    }

    private ObjectNode crm(String path) {
        return json("{'url':$}", gate.url(path));
    }

    private ObjectNode service(String path, String more) {
        return crm(path)
                .set(
                        "oauth",
                        json("{'grantType':'client_credentials','clientId':'bridge','clientSecret':$}", "${CRM_SECRET}")
                                .setAll(json(more)));
    }

    private BridgeProcess serve(String... jvmFlags) {
        bridges.add(BridgeProcess.launch(
                environment, List.of(jvmFlags), "serve", "--port", "0", "--config", config.toString()));
        return bridges.get(bridges.size() - 1).awaitReady();
    }

    private LoginProcess login(String... arguments) throws IOException {
        return new LoginProcess(
                config,
                environment,
                Stream.concat(Stream.of("--no-browser"), Stream.of(arguments)).toArray(String[]::new));
    }

    /** Returns the scopes that it asked for. */
    private String logIn(String... arguments) throws IOException {
        try (LoginProcess login = login(arguments)) {
            assertThat(Web.send("GET", login.consent(), null).body())
                    .as(login.output())
                    .contains("logged in");
            assertThat(login.status()).isZero();
            return StandInAuthority.form(login.page().getRawQuery()).get("scope");
        }
    }

    private Path tokenFile() throws IOException {
        try (Stream<Path> files = Files.list(home.resolve(".toolbridge/tokens"))) {
            return files.filter(file -> file.toString().endsWith(".json"))
                    .findFirst()
                    .orElseThrow();
        }
    }

    /** The source's error, or else its state. */
    private static String health(BridgeProcess bridge, String source) {
        JsonNode status = bridge.get("/health").json().path("sources").path(source);
        assertThat(status.toString()).doesNotContain(SECRET);
        return status.path(status.has("error") ? "error" : "state").asString();
    }

    private static String echo(BridgeProcess bridge) {
        return bridge.call("crm__echo", "{}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/mcp", "/sse", "/ws"})
    void aRunningBridgeAsksForALoginPicksItUpAndRefreshesIt(String path) throws IOException {
        configure(
                json("{'crm':$,'open':{'url':$}}", crm(path), SERVER.url("/mcp").toString()));
        BridgeProcess bridge = serve();
        assertThat(health(bridge, "crm")).isEqualTo("it needs a login; run: toolbridge login crm --config " + config);
        assertThat(bridge.call("open__echo", "{}")).contains(ECHOED);

        assertThat(logIn("crm")).isEqualTo("read");
        soon().until(() -> bridge.toolNames().contains("crm__echo"));
        assertThat(echo(bridge)).contains(ECHOED);
        assertThat(Files.getPosixFilePermissions(tokenFile())).isEqualTo(PosixFilePermissions.fromString("rw-------"));
        assertThat(Files.getPosixFilePermissions(tokenFile().getParent()))
                .isEqualTo(PosixFilePermissions.fromString("rwx------"));
        JsonNode first = Jsons.parse(Files.readString(tokenFile()));
        assertThat(first.path("version").intValue()).isOne();

        authority.revokeAccess();
        gate.hangUp();
        soon().until(() ->
                !authority.grants("refresh_token").isEmpty() && echo(bridge).contains(ECHOED));
        assertThat(authority.grants("refresh_token")).hasSize(1);
        assertThat(Jsons.parse(Files.readString(tokenFile())).path("refreshToken"))
                .isNotEqualTo(first.path("refreshToken"));
    }

    @Test
    void manyCallsOfTwoBridgesSpendARefreshTokenOnce() throws IOException {
        configure(json("{'crm':$}", crm("/mcp")));
        logIn("crm");
        List<BridgeProcess> both = List.of(serve(), serve());

        for (int round = 1; round <= 3; round++) {
            authority.revokeAccess();
            List<CompletableFuture<Web.Answer>> calls = IntStream.range(0, 20)
                    .mapToObj(n ->
                            Web.sendAsync(Web.request("POST", both.get(n % 2).url("/v1/tools/crm__echo"), "{}")))
                    .toList();
            assertThat(calls).allSatisfy(call -> assertThat(call.join().body()).contains(ECHOED));
            assertThat(authority.grants("refresh_token")).hasSize(round);
        }
    }

    @Test
    void aTokenIsRefreshedWhenItsTimeIsUpWithoutBeingRefused() throws IOException {
        configure(json("{'crm':$}", crm("/mcp").put("oauth", true)));
        authority.lifetimeSeconds = 1;
        logIn("crm");
        gate.refusals.set(0);
        BridgeProcess bridge = serve();

        soon().until(() -> echo(bridge).contains(ECHOED)
                && authority.grants("refresh_token").size() >= 2);
        assertThat(gate.refusals).hasValue(0);
    }

    @Test
    void aLoginOutlivesAnOutageButNotItsRevocationOrItsFile() throws IOException {
        configure(json("{'crm':$}", crm("/mcp")));
        logIn("crm");
        BridgeProcess bridge = serve();

        authority.impostor = request -> request.reply(503, request.body());
        authority.revokeAccess();
        assertThat(echo(bridge)).contains("could not be refreshed", "503").doesNotContain(SECRET, "toolbridge login");
        authority.impostor = null;
        soon().until(() -> echo(bridge).contains(ECHOED));
        soon().until(() -> health(bridge, "crm").equals("ready"));

        authority.revokeEverything();
        assertThat(echo(bridge))
                .startsWith("Error:")
                .contains("has expired", "toolbridge login crm")
                .doesNotContain(SECRET);
        assertThat(health(bridge, "crm")).contains("toolbridge login crm");
        logIn("crm");
        soon().until(() -> health(bridge, "crm").equals("ready"));
        assertThat(echo(bridge)).contains(ECHOED);

        Files.delete(tokenFile());
        soon().until(() -> echo(bridge).contains("it needs a login"));
    }

    @Test
    void theNextLoginAsksForTheScopeThatACallLacked() throws IOException {
        configure(json("{'crm':$}", crm("/mcp")));
        logIn("crm");
        BridgeProcess bridge = serve();

        gate.requiredScope = "write";
        assertThat(echo(bridge)).contains("the scope \"write\"", "toolbridge login crm");
        assertThat(health(bridge, "crm")).isEqualTo("ready");
        assertThat(logIn("crm")).isEqualTo("read write");
        assertThat(echo(bridge)).contains(ECHOED);
        assertThat(logIn("crm", "--scope", "other")).isEqualTo("other");
    }

    @Test
    void clientCredentialsWorkOnEveryTransportAndStepUpByThemselves() throws Exception {
        KeyPair keys = KeyPairGenerator.getInstance("RSA").generateKeyPair();
        authority.clientKey = keys.getPublic();
        Files.writeString(
                home.resolve("key.pem"),
                "\uFEFF-----BEGIN PRIVATE KEY-----\r\n"
                        + Base64.getMimeEncoder()
                                .encodeToString(keys.getPrivate().getEncoded()) + "\r\n-----END PRIVATE KEY-----\r\n");
        configure(json(
                "{'crm':$,'sse':$,'ws':$,'signed':$}",
                service("/mcp", "{}").put("type", "http"),
                service("/sse", "{}"),
                service("/ws", "{}"),
                service("/mcp", "{'clientSecret':null,'privateKeyFile':'key.pem','keyId':'k1'}")));
        BridgeProcess bridge = serve();
        assertThat(List.of("crm", "sse", "ws", "signed"))
                .allSatisfy(source ->
                        assertThat(bridge.call(source + "__echo", "{}")).contains(ECHOED));
        assertThat(authority.grants("client_credentials")).hasSize(4);

        authority.revokeAccess();
        gate.requiredScope = "write";
        assertThat(echo(bridge)).contains(ECHOED);
        assertThat(authority.grants("client_credentials")).anyMatch(form -> "read write".equals(form.get("scope")));
        assertThat(home.resolve(".toolbridge")).doesNotExist();
    }

    @Test
    void aTokenUrlTakesThePlaceOfDiscovery() throws IOException {
        authority.resource = gate.url("/mcp");
        configure(json(
                "{'crm':$}",
                service(
                        "/mcp",
                        json("{'tokenUrl':$,'scopes':['read']}", authority.http.url("/token"))
                                .toString())));

        assertThat(echo(serve())).contains(ECHOED);
        assertThat(authority.http.requests())
                .extracting(StubServer.Request::target)
                .containsExactly("/token");
    }

    @Test
    void aClientSecretGoesNowhereElseAndIsNeverRepeated() throws IOException {
        try (StubServer elsewhere = new StubServer().on("/", request -> request.reply(200, "{}"))) {
            authority.http.on(
                    "/away",
                    request -> request.with("Location", elsewhere.url("/token")).reply(307, ""));
            configure(json(
                    "{'wrong':$,'redirected':$,'pinned':$,'moved':$}",
                    service(
                            "/mcp",
                            json("{'clientSecret':$}", SECRET + "-wrong").toString()),
                    service(
                            "/mcp",
                            json("{'tokenUrl':$}", authority.http.url("/away")).toString()),
                    service(
                            "/mcp",
                            json("{'issuer':$}", authority.http.url("/tenant")).toString()),
                    service(
                                    "/mcp",
                                    json("{'tokenUrl':$}", authority.http.url("/token"))
                                            .toString())
                            .put("url", authority.http.url("/away"))));
            BridgeProcess bridge = serve();

            assertThat(health(bridge, "wrong")).contains("refused with invalid_client");
            assertThat(health(bridge, "redirected")).contains("a redirect to another site is not followed");
            assertThat(health(bridge, "pinned")).contains("not the one in \"oauth.issuer\"");
            assertThat(health(bridge, "moved")).contains("a redirect to another site is not followed");
            assertThat(elsewhere.requests()).isEmpty();
        }
    }

    @Test
    void onlyTheAnswerToThisLoginIsTakenAndItMayBePasted() throws IOException {
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        configure(json(
                "{'crm':$}",
                crm("/mcp")
                        .set(
                                "oauth",
                                json(
                                        "{'clientId':'mine','clientSecret':$,'callbackPort':$,'tokenFile':'deep/crm.json'}",
                                        "${CRM_SECRET}",
                                        port))));
        try (LoginProcess login = login("crm")) {
            URI answer = login.consent();
            assertThat(answer.toString()).startsWith("http://localhost:" + port + "/callback?");
            assertThat(Web.send("GET", URI.create(answer.toString().replace("state=", "state=0")), null)
                            .status())
                    .isEqualTo(400);
            login.paste("not it %");
            login.paste(answer);
            assertThat(login.status()).as(login.output()).isZero();
            assertThat(login.output()).contains("That is not the address");
        }
        assertThat(Jsons.parse(Files.readString(home.resolve("deep/crm.json")))
                        .path("clientSecret")
                        .isNull())
                .isTrue();
        authority.revokeAccess();
        assertThat(echo(serve())).contains(ECHOED);
    }

    @Test
    void theBrowserIsOpenedAndItsRefusalIsShownAsText() throws IOException {
        configure(json("{'crm':$}", crm("/mcp")));
        Path browser = Files.writeString(home.resolve("browser"), "#!/bin/sh\necho \"$1\" > \"$HOME/opened\"\n");
        Files.setPosixFilePermissions(browser, PosixFilePermissions.fromString("rwx------"));
        try (LoginProcess login =
                new LoginProcess(config, Map.of("HOME", home.toString(), "BROWSER", browser.toString()), "crm")) {
            String page = login.page().toString();
            soon().untilAsserted(() -> assertThat(home.resolve("opened")).hasContent(page));
            String denial = login.consent()
                    .toString()
                    .replaceFirst("code=[^&]*", "error=access_denied&error_description=no%1B%5B2J");
            assertThat(Web.send("GET", URI.create(denial), null).body()).contains("failed");
            assertThat(login.status()).isOne();
            assertThat(login.output()).contains("access_denied").doesNotContain("\u001b");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "{'code_challenge_methods_supported':['plain']} | does not offer PKCE",
                "{'authorization_endpoint':'file:///page'}      | not an HTTP URL",
                "{'authorization_endpoint':'http://sso.invalid'}| not HTTPS",
                "{'registration_endpoint':null}                 | oauth.clientId",
                "{}                                             | did not come back within 50ms"
            })
    void aLoginThatCannotSucceedSaysWhy(String metadata, String why) throws IOException {
        configure(json("{'crm':$}", crm("/mcp")));
        authority.metadata.setAll(json(metadata));
        try (LoginProcess login = login("crm", "--timeout", "50ms")) {
            assertThat(login.status()).isOne();
            assertThat(login.output()).contains(why);
        }
    }

    @Test
    void aTokenFileThatCannotBeTrustedIsNeitherUsedNorOverwritten() throws IOException {
        configure(json("{'crm':$}", crm("/mcp")));
        logIn("crm");
        String good = Files.readString(tokenFile());
        Map<String, String> contents = Map.of(
                "resaved", "\uFEFF" + good.replace("\n", "\r\n"),
                "open", good,
                "cut", good.substring(0, good.lastIndexOf(SECRET) + 8),
                "newer", good.replace("\"version\": 1", "\"version\": 2"),
                "foreign", good.replace("/mcp", "/other"));
        ObjectNode servers = json("{}");
        for (Map.Entry<String, String> entry : contents.entrySet()) {
            Path file = Files.writeString(home.resolve(entry.getKey()), entry.getValue());
            Files.setPosixFilePermissions(
                    file, PosixFilePermissions.fromString(entry.getKey().equals("open") ? "rw-r--r--" : "rw-------"));
            servers.set(entry.getKey(), crm("/mcp").set("oauth", json("{'tokenFile':$}", entry.getKey())));
        }
        configure(servers);
        BridgeProcess bridge = serve();

        assertThat(health(bridge, "resaved")).isEqualTo("ready");
        assertThat(health(bridge, "open")).contains("chmod 600");
        assertThat(health(bridge, "cut")).contains("is damaged");
        assertThat(health(bridge, "newer")).contains("upgrade Toolbridge");
        assertThat(health(bridge, "foreign")).contains("another server");
        try (LoginProcess login = login("newer")) {
            assertThat(login.status()).isOne();
        }
        assertThat(Files.readString(home.resolve("newer"))).isEqualTo(contents.get("newer"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "{'oauth':{'grantType':'client_credentials','clientId':'a'}} | needs \"clientSecret\"",
                "{'oauth':{'client_id':'a'}}                                 | did you mean \"clientId\"",
                "{'oauth':{'redirectUri':'http://app.invalid/back'}}         | must be on this machine",
                "{'oauth':{},'headers':{'authorization':'Bearer hush'}}      | Authorization header; remove",
                "{'oauth':false}                                             | does not use OAuth"
            })
    void badSettingsAreNamed(String settings, String why) throws IOException {
        configure(json("{'crm':$}", crm("/mcp").setAll(json(settings))));
        try (LoginProcess login = login("crm")) {
            assertThat(login.status()).isEqualTo(2);
            assertThat(login.output()).contains(why);
        }
    }

    @Test
    void aServerThatAsksForNothingLoadsNothing() throws IOException {
        configure(json("{'crm':{'url':$,'auth':'oauth'}}", SERVER.url("/mcp").toString()));
        BridgeProcess bridge = serve("-Xlog:class+load");

        assertThat(echo(bridge)).contains(ECHOED);
        assertThat(bridge.log().lines().filter(line -> line.contains(".netty.oauth.") || line.contains("nimbusds")))
                .isEmpty();
        assertThat(bridge.log()).contains("StreamableHttpTransport");
    }
}
