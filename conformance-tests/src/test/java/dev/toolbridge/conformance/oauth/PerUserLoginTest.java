package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.oauth.AccountServer.ANN;
import static dev.toolbridge.conformance.oauth.AccountServer.BOB;
import static dev.toolbridge.conformance.oauth.AccountServer.isSignedIn;
import static dev.toolbridge.conformance.oauth.AccountServer.link;
import static dev.toolbridge.conformance.oauth.AccountServer.question;
import static dev.toolbridge.conformance.oauth.AccountServer.startCall;
import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.ObjectNode;

/** {@code oauth.perUser} on one bridge, against the stand-in authority. */
class PerUserLoginTest {
    @AutoClose
    private final AccountServer server = new AccountServer();

    private final ObjectNode config = server.config();
    private TestBridge bridge;

    @AfterEach
    void noSecretWasLogged() {
        if (bridge != null) {
            bridge.close();
            assertThat(bridge.log()).doesNotContain(StandInAuthority.SECRET, "ann-key");
        }
    }

    private String callThroughLogin(String tool, String arguments, String[] key, String account) {
        CompletableFuture<String> call = startCall(bridge, tool, arguments, key);
        LoginBrowser.signIn(
                question(bridge, key, call).path("url").asString(), key[1].substring("Bearer ".length()), account);
        return Waiting.result(call);
    }

    @Test
    void eachUserHasAnAccountAListAndResultsOfTheirOwn() {
        bridge = TestBridge.serve(config.set("tools", json("{'*':{'cacheTtl':'1h'}}")));
        assertThat(bridge.toolNames(ANN)).containsExactly("crm__login");
        assertThat(bridge.get("/health", ANN).json().at("/sources/crm/state").asString())
                .isEqualTo("ready");

        assertThat(callThroughLogin("crm__whoami", "{}", ANN, "a1")).isEqualTo("a1");
        assertThat(bridge.toolNames(ANN)).containsExactly("crm__whoami", "crm__only_a1");
        assertThat(bridge.toolNames(BOB)).containsExactly("crm__login");

        assertThat(callThroughLogin("crm__login", "{}", BOB, "b1")).contains("signed in");
        assertThat(bridge.toolNames(BOB)).containsExactly("crm__whoami", "crm__only_b1");
        assertThat(bridge.call("crm__whoami", "{}", BOB)).isEqualTo("b1");
        assertThat(bridge.call("crm__only_a1", "{}", BOB)).contains("Unknown tool");
        assertThat(bridge.call("crm__whoami", "{}", ANN)).isEqualTo("a1");
        assertThat(server.mcp.received("tools/call")).hasSize(2);

        assertThat(Web.send("DELETE", bridge.url("/v1/logins/crm?user=key:ann"), null, BOB)
                        .status())
                .isEqualTo(403);
        assertThat(Web.send("DELETE", bridge.url("/v1/logins/crm"), null, ANN)
                        .json()
                        .path("removed")
                        .booleanValue())
                .isTrue();
        assertThat(bridge.toolNames(ANN)).containsExactly("crm__login");
        assertThat(callThroughLogin("crm__whoami", "{}", ANN, "a2")).isEqualTo("a2");

        Web.send("DELETE", bridge.url("/v1/logins/crm?user=key:bob"), null, "x-api-key", "ops-key");
        assertThat(isSignedIn(bridge, BOB)).isFalse();
        assertThat(isSignedIn(bridge, ANN)).isTrue();
    }

    @Test
    void onlyTheCallersOwnBrowserCanSignIn() {
        bridge = TestBridge.serve(config);
        CompletableFuture<String> call = startCall(bridge, "crm__whoami", "{}", ANN);
        String link = question(bridge, ANN, call).path("url").asString();
        LoginBrowser anns = new LoginBrowser();
        LoginBrowser bobs = new LoginBrowser();

        assertThat(link).doesNotContain("ann");
        assertThat(bobs.open(link).body()).contains("<form");
        assertThat(bobs.enterKey(link, "no key").status()).isEqualTo(401);
        assertThat(bobs.enterKey(link, "bob-key").body()).contains("made for someone else");
        assertThat(bobs.enterKey(link, "ann-key", "Origin", "http://localhost:1")
                        .status())
                .isEqualTo(403);
        assertThat(bobs.enterKey(link, "ann-key", "Sec-Fetch-Site", "same-site").status())
                .isEqualTo(403);
        assertThat(anns.enterKey(link, "ann-key", "X-Forwarded-Host", "other.example")
                        .body())
                .contains("server.publicUrl");

        // Nor does it help to pass on the authorization server's address, even if the code is handed back.
        String callback = LoginBrowser.consent(anns.start(link, "ann-key"), "b1");
        assertThat(bobs.open(callback).body()).contains("another browser");
        assertThat(anns.open(callback).body()).contains("has ended");
        assertThat(server.authority.grants("authorization_code")).isEmpty();
        assertThat(call).isNotDone();

        LoginBrowser.signIn(link, "ann-key", "a1");
        assertThat(Waiting.result(call)).isEqualTo("a1");
        assertThat(isSignedIn(bridge, BOB)).isFalse();
    }

    @Test
    void aToolThatWasNotListedYetKeepsItsGrantsFilterAndSchema() {
        config.withObject("/keys/ann").putArray("tools").add("crm__who*").add("crm__only_a*");
        config.withObject("/keys/bob").putArray("tools").add("other__*");
        config.withObject("/mcpServers/crm").putArray("includeTools").add("whoami");
        bridge = TestBridge.serve(config);

        assertThat(bridge.toolNames(ANN)).containsExactly("crm__login");
        assertThat(bridge.toolNames(BOB)).isEmpty();
        assertThat(bridge.get("/v1/logins", BOB).json().path("logins")).isEmpty();
        assertThat(bridge.call("crm__whoami", "{}", BOB)).contains("Unknown tool");
        assertThat(callThroughLogin("crm__whoami", "{\"n\":\"many\"}", ANN, "a1"))
                .contains("Invalid arguments");
        assertThat(bridge.call("crm__only_a1", "{}", ANN)).contains("Unknown tool");
        assertThat(server.mcp.received("tools/call")).isEmpty();
    }

    @Test
    void aPublicListIsShownButNoCallGoesWithoutALogin() {
        server.listsWithoutToken = true;
        bridge = TestBridge.serve(config);
        assertThat(bridge.toolNames(ANN)).containsExactly("crm__whoami", "crm__only_nobody");

        CompletableFuture<String> call = startCall(bridge, "crm__whoami", "{}", ANN);
        bridge.post(
                "/v1/questions/" + question(bridge, ANN, call).path("id").asString(),
                json("{'action':'decline'}"),
                ANN);
        assertThat(Waiting.result(call)).contains("declined to sign in");

        call = startCall(bridge, "crm__whoami", "{}", ANN);
        LoginBrowser browser = new LoginBrowser();
        String callback = LoginBrowser.consent(
                browser.start(question(bridge, ANN, call).path("url").asString(), "ann-key"), "a1");
        assertThat(browser.open(callback.replaceFirst("code=[^&]*", "error=access_denied"))
                        .body())
                .contains("not signed in");
        assertThat(Waiting.result(call)).contains("declined to sign in");
        assertThat(server.mcp.received("tools/call")).isEmpty();
    }

    @Test
    void aHostThatCannotBeAskedIsGivenTheLinkAndHearsOfItsOwnToolsOnly() {
        bridge = TestBridge.serve(config);
        try (Host ann = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, ANN)
                        .initialized();
                Host bob = Host.connect(bridge.url(""), Host.Transport.WEBSOCKET, BOB)
                        .initialized()) {
            String refusal =
                    ann.answerTo(ann.startCall("crm__login", json("{}"))).toString();
            LoginBrowser.signIn(refusal.replaceFirst(".*(http://\\S+).*", "$1"), "ann-key", "a1");

            ann.take("notifications/tools/list_changed");
            assertThat(Host.text(ann.call("crm__whoami", json("{}")))).isEqualTo("a1");
            assertThat(bob.request("tools/list", json("{}")).toString()).doesNotContain("whoami");
            assertThat(bob.unread()).isEmpty();
        }
    }

    @Test
    void aLoginIsRenewedWidenedAndMadeAgain() {
        bridge = TestBridge.serve(config);
        callThroughLogin("crm__whoami", "{}", ANN, "a1");

        server.authority.revokeAccess();
        assertThat(bridge.call("crm__whoami", "{}", ANN)).isEqualTo("a1");

        server.scopeForCalls = "write";
        assertThat(callThroughLogin("crm__whoami", "{}", ANN, "a2")).isEqualTo("a2");

        server.scopeForCalls = "read";
        server.authority.revokeEverything();
        assertThat(callThroughLogin("crm__whoami", "{}", ANN, "a3")).isEqualTo("a3");
    }

    @Test
    void aLoginEndsWithItsKey() throws IOException {
        Path file = Checkout.configFile(config);
        bridge = TestBridge.launch(Map.of(), "serve", "--port", "0", "--config", file.toString())
                .awaitReady();
        callThroughLogin("crm__whoami", "{}", ANN, "a1");
        callThroughLogin("crm__whoami", "{}", BOB, "b1");

        for (String secret : List.of("next-key", "ann-key")) {
            config.withObject("/keys/ann").put("key", secret);
            Files.writeString(file, config.toString());
            bridge.hangUp();
            Waiting.soon()
                    .until(() -> bridge.get("/v1/logins", "x-api-key", secret).status() == 200);
            assertThat(bridge.toolNames("x-api-key", secret)).containsExactly("crm__login");
        }
        assertThat(bridge.call("crm__whoami", "{}", BOB)).isEqualTo("b1");
    }

    @Test
    void connectionsAndAttemptsAreBounded() {
        config.withObject("/mcpServers/crm/oauth").put("maxUsers", 1);
        bridge = TestBridge.serve(config);
        callThroughLogin("crm__whoami", "{}", ANN, "a1");
        callThroughLogin("crm__whoami", "{}", BOB, "b1");
        int connections = server.mcp.received("initialize").size();

        assertThat(bridge.call("crm__whoami", "{}", ANN)).isEqualTo("a1");
        assertThat(server.mcp.received("initialize")).hasSize(connections + 1);

        String link = link(bridge, BOB);
        for (int attempt = 2; attempt <= 20; attempt++) {
            new LoginBrowser().start(link, "bob-key");
        }
        assertThat(new LoginBrowser().enterKey(link, "bob-key").status()).isEqualTo(429);
        new LoginBrowser().start(link(bridge, ANN), "ann-key");
    }

    @Test
    void linksAndTheCallbackAreUnderAProxysPrefix() {
        bridge = TestBridge.serve(config.set("server", json("{'allowedHosts':['tools.example']}")));
        String[] proxied = {
            "X-Forwarded-Host",
            "tools.example",
            "X-Forwarded-Proto",
            "https",
            "X-Forwarded-Prefix",
            "/tb",
            ANN[0],
            ANN[1]
        };
        String publicUrl = "https://tools.example/tb";
        String link = bridge.call("crm__login", "{}", proxied).replaceFirst("(?s).*(https://\\S+).*", "$1");
        assertThat(link).startsWith(publicUrl + "/oauth/login/crm?");

        Web.Answer redirect = bridge.get(link.substring(publicUrl.length()), proxied);
        assertThat(redirect.header("Set-Cookie")).startsWith("__Host-").contains("Secure", "HTTPOnly", "SameSite=Lax");
        assertThat(LoginBrowser.consent(redirect.header("Location"), "a1")).startsWith(publicUrl + "/oauth/callback?");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'openapi':{'crm':{'spec':'ORIGIN/openapi.json','oauth':{'perUser':true}}}}",
                "{'functionServers':{'crm':{'toolsUrl':'ORIGIN/tools','callUrl':'ORIGIN/call','oauth':{'perUser':true}}}}",
                "{'functions':[{'name':'crm__whoami','http':{'url':'ORIGIN/me','oauth':{'perUser':true}}}]}"
            })
    void anHttpServiceGetsEachCallersOwnToken(String source) {
        bridge = TestBridge.serve(
                config.without("mcpServers").setAll(json(source.replace("ORIGIN", server.http.url("")))));

        assertThat(callThroughLogin("crm__whoami", "{}", ANN, "a1")).contains("a1");
        assertThat(callThroughLogin("crm__whoami", "{}", BOB, "b1")).contains("b1");
        server.authority.revokeAccess();
        assertThat(bridge.call("crm__whoami", "{}", ANN)).contains("a1");
        assertThat(bridge.toolNames(BOB)).doesNotContain("crm__only_a1");
        server.authority.revokeEverything();
        assertThat(callThroughLogin("crm__whoami", "{}", BOB, "b2")).contains("b2");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
      {'command':'x','oauth':{'perUser':true}}                                            | {}                              | takes no tokens
      {'url':'http://127.0.0.1:1','oauth':{'perUser':true,'grantType':'jwt_bearer'}}      | {}                              | the others have no user
      {'url':'http://127.0.0.1:1','oauth':{'perUser':true,'callbackPort':1}}              | {}                              | /oauth/callback
      {'url':'http://127.0.0.1:1','oauth':{'perUser':true}}                               | {'redis':'redis://127.0.0.1:1'} | encryptionKey
      {'url':'http://127.0.0.1:1','oauth':{'perUser':true}}                               | {}                              | /v1/logins
      """)
    void whereItMakesNoSenseItIsRefused(String source, String store, String reason) {
        Path file = Checkout.configFile(json("{'mcpServers':{'s':$},'store':$}", json(source), json(store)));
        Run run = Run.toolbridge("login", "s", "--no-browser", "--config", file.toString());

        assertThat(run.status()).isNotZero();
        assertThat(run.err()).contains(reason);
    }
}
