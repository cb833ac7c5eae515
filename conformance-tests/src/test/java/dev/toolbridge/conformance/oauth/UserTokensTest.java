package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.oauth.StandInAuthority.SECRET;
import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Jsons;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Web;
import dev.toolbridge.internal.netty.outbound.oauth.LoginFlow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What a running bridge does with a login's tokens, and without any. */
class UserTokensTest extends ProtectedSource {
    @ParameterizedTest
    @ValueSource(strings = {"/mcp", "/sse", "/ws"})
    void aRunningBridgeAsksForALoginPicksItUpAndRefreshesIt(String path) throws IOException {
        configure(
                json("{'crm':$,'open':{'url':$}}", crm(path), server.url("/mcp").toString()));
        TestBridge bridge = serve();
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
        List<TestBridge> both = List.of(serve(), serve());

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
        TestBridge bridge = serve();

        soon().until(() -> echo(bridge).contains(ECHOED)
                && authority.grants("refresh_token").size() >= 2);
        assertThat(gate.refusals).hasValue(0);
    }

    @Test
    void aLoginOutlivesAnOutageButNotItsRevocationOrItsFile() throws IOException {
        configure(json("{'crm':$}", crm("/mcp")));
        logIn("crm");
        TestBridge bridge = serve();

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
        TestBridge bridge = serve();

        gate.scopeOfCalls = "write";
        assertThat(echo(bridge)).contains("the scope \"write\"", "toolbridge login crm");
        assertThat(health(bridge, "crm")).isEqualTo("ready");
        assertThat(logIn("crm")).isEqualTo("read write");
        assertThat(echo(bridge)).contains(ECHOED);
        assertThat(logIn("crm", "--scope", "other")).isEqualTo("other");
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
        TestBridge bridge = serve();

        assertThat(health(bridge, "resaved")).isEqualTo("ready");
        assertThat(health(bridge, "open")).contains("chmod 600");
        assertThat(health(bridge, "cut")).contains("is damaged");
        assertThat(health(bridge, "newer")).contains("upgrade Toolbridge");
        assertThat(health(bridge, "foreign")).contains("another server");
        try (RunningLogin login = login("newer")) {
            assertThat(login.status()).isOne();
        }
        assertThat(Files.readString(home.resolve("newer"))).isEqualTo(contents.get("newer"));
    }

    @Test
    void aServerThatAsksForNothingLoadsNothing() throws IOException {
        configure(json("{'crm':{'url':$,'auth':'oauth'}}", server.url("/mcp").toString()));
        TestBridge bridge = serve("-Xlog:class+load:stderr");

        assertThat(echo(bridge)).contains(ECHOED);
        assertThat(bridge.log()
                        .lines()
                        .filter(line -> line.contains(LoginFlow.class.getPackageName()) || line.contains("nimbusds")))
                .isEmpty();
        assertThat(bridge.log()).contains("StreamableHttpTransport");
    }
}
