package dev.toolbridge.conformance.oauth;

import static dev.toolbridge.conformance.oauth.AccountServer.ANN;
import static dev.toolbridge.conformance.oauth.AccountServer.BOB;
import static dev.toolbridge.conformance.oauth.AccountServer.isSignedIn;
import static dev.toolbridge.conformance.oauth.AccountServer.question;
import static dev.toolbridge.conformance.oauth.AccountServer.startCall;
import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.conformance.support.Web;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

/** {@code oauth.perUser} on two replicas that share a Redis. */
class ReplicatedLoginTest {
    @Test
    void aLoginIsMadeRenewedAndRemovedOnAnyReplica() {
        try (RedisProcess redis = new RedisProcess().start();
                AccountServer server = new AccountServer()) {
            ObjectNode config = server.config().set("store", json("{'redis':$,'timeout':'30s'}", redis.url()));
            try (TestBridge one = TestBridge.serve(config);
                    TestBridge other = TestBridge.serve(config)) {
                CompletableFuture<String> call = startCall(one, "crm__whoami", "{}", ANN);
                LoginBrowser browser = new LoginBrowser();
                String callback = LoginBrowser.consent(
                        browser.start(question(one, ANN, call).path("url").asString(), "ann-key"), "a1");
                assertThat(redis.command("GET " + onlyKey(redis, "login-attempt")))
                        .contains("\"version\":1")
                        .doesNotContain(StandInAuthority.SECRET, "verifier");
                assertThat(browser.open(callback.replace(
                                        one.url("").toString(), other.url("").toString()))
                                .status())
                        .isEqualTo(200);
                assertThat(Waiting.result(call)).isEqualTo("a1");
                assertThat(other.toolNames(ANN)).containsExactly("crm__whoami", "crm__only_a1");
                assertThat(other.toolNames(BOB)).containsExactly("crm__login");
                String entry = onlyKey(redis, "login");
                assertThat(entry + redis.command("GET " + entry))
                        .contains("\"version\":1")
                        .doesNotContain(StandInAuthority.SECRET, "key:ann", "127.0.0.1");

                server.authority.revokeAccess();
                List<CompletableFuture<String>> calls = Stream.of(one, other, one, other)
                        .map(replica -> startCall(replica, "crm__whoami", "{}", ANN))
                        .toList();
                assertThat(calls).extracting(Waiting::result).containsOnly("a1");
                assertThat(server.authority.grants("refresh_token")).hasSize(1);

                try (TestBridge later = TestBridge.serve(config)) {
                    assertThat(later.call("crm__whoami", "{}", ANN)).isEqualTo("a1");
                }
                ObjectNode otherKey = config.deepCopy();
                otherKey.withObject("/store").put("encryptionKey", "k".repeat(32));
                try (TestBridge third = TestBridge.serve(otherKey)) {
                    assertThat(isSignedIn(third, ANN)).isFalse();
                }

                Web.send("DELETE", one.url("/v1/logins/crm"), null, ANN);
                Waiting.soon().until(() -> other.toolNames(ANN).equals(List.of("crm__login")));
                assertThat(redis.command("EXISTS " + entry)).isEqualTo(":0");

                redis.command("SET " + entry + " '{\"version\":2}'");
                assertThat(one.call("crm__whoami", "{}", ANN)).contains("later version");
                redis.command("SET " + entry + " '{\"version\":1,\"encrypted\":\"" + "A".repeat(64) + "\"}'");
                assertThat(one.call("crm__whoami", "{}", ANN)).contains("must sign in");
            }
        }
    }

    private static String onlyKey(RedisProcess redis, String kind) {
        List<String> keys = redis.command("KEYS toolbridge:" + kind + ":v1:*")
                .lines()
                .filter(line -> line.startsWith("toolbridge:") && !line.endsWith(":lock"))
                .toList();
        assertThat(keys).hasSize(1);
        return keys.get(0);
    }
}
