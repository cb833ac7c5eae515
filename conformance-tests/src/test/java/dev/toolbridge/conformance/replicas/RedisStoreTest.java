package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.SelfSigned;
import dev.toolbridge.internal.core.store.FallbackStore;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.netty.config.ConfigException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.node.ObjectNode;

class RedisStoreTest extends SharedStoreContract {
    @AutoClose
    private static final RedisProcess redis = new RedisProcess().start();

    @Override
    ObjectNode section() {
        return json("{'redis':$}", redis.url());
    }

    @Test
    void takesAUserADatabaseAndAPasswordWithoutEscapes() {
        assertThat(redis.command(
                        "ACL SETUSER bridge on >a+b@c/d ~toolbridge:* resetchannels &toolbridge:* +@all -@dangerous"))
                .isEqualTo("+OK");
        SharedStore second = connect(json("{'redis':$}", "redis://bridge:a+b@c/d@127.0.0.1:" + redis.port() + "/2"));
        add(1, LONG);
        assertThat(run(() -> second.add(key, 1, LONG)).value()).isEqualTo(1);
    }

    @Test
    void saysThatThePasswordIsWrongWithoutShowingIt() {
        SharedStore refused = open(json("{'redis':$}", "redis://:hunter2@127.0.0.1:" + redis.port()));
        awaitState(refused, SharedStore.Connectivity.FAILED);
        assertThat(status(refused).error()).contains("WRONGPASS").doesNotContain("hunter2");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {'redis':'http://:hunter2@127.0.0.1'}                | store.redis: must be a URL of the form redis://
            {'redis':['redis://:hunter2@127.0.0.1:99999']}       | store.redis[0]: its port must be
            {'redis':'redis://:hunter2%@127.0.0.1'}              | write it as %25
            {'redis':[]}                                         | store.redis: is empty
            {'prefix':'a:'}                                      | store.redis: is missing
            {'reds':'redis://:hunter2@127.0.0.1'}                | did you mean
            {'redis':'redis://127.0.0.1','caFile':'ca.pem'}      | does not start with rediss://
            {'redis':'redis://127.0.0.1','leaseTimeout':'10ms'}  | must be at least 1s
            """)
    void refusesABadSection(String section, String problem) {
        assertThatThrownBy(() -> open(json(section)))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining(problem)
                .hasMessageNotContaining("hunter2");
    }

    /** The other builds of the bundled Redis have no TLS. */
    @Test
    @EnabledOnOs(value = OS.LINUX, architectures = "amd64")
    void speaksTlsToAServerThatItTrustsUnderThatName() {
        SelfSigned identity = SelfSigned.forLocalhost();
        String certificate = identity.certificate().toString();
        String port = String.valueOf(RedisProcess.freePort());
        try (RedisProcess secure = new RedisProcess(
                "--tls-port",
                port,
                "--tls-cert-file",
                certificate,
                "--tls-key-file",
                identity.key().toString(),
                "--tls-auth-clients",
                "no")) {
            secure.start();
            String url = "rediss://:" + RedisProcess.PASSWORD + "@localhost:" + port;
            SharedStore trusting = connect(json("{'redis':$,'caFile':$}", url, certificate));
            assertThat(run(() -> trusting.add(key, 1, LONG)).value()).isEqualTo(1);
            for (ObjectNode section : List.of(
                    json("{'redis':$}", url),
                    json("{'redis':$,'caFile':$}", url.replace("localhost", "127.0.0.1"), certificate))) {
                SharedStore wary = open(section);
                awaitState(wary, SharedStore.Connectivity.FAILED);
                assertThat(status(wary).error()).containsAnyOf("certification path", "subject alternative names");
            }
        }
    }

    @Test
    void aServerThatStopsAnsweringCostsOneTimeoutAndABoundedQueue() {
        try (RedisProcess frozen = new RedisProcess().start()) {
            SharedStore store = connect(json("{'redis':$,'timeout':'3s'}", frozen.url()));
            frozen.command("CLIENT PAUSE 600000 WRITE");
            byte[] value = new byte[8 * 1024 * 1024];
            List<CompletableFuture<String>> failures = run(() -> completedFuture(Stream.generate(
                            () -> store.put(key, value, LONG).handle((stored, failure) -> String.valueOf(failure)))
                    .limit(9)
                    .toList()));
            assertThat(failures.get(8).join()).contains("too far behind");
            assertThat(failures)
                    .allSatisfy(failure -> assertThat(failure.join()).contains("try again shortly"));
            assertThat(run(() -> completedFuture(store.get(key).isCompletedExceptionally())))
                    .isTrue();

            frozen.command("CLIENT UNPAUSE");
            awaitState(store, SharedStore.Connectivity.READY);
        }
    }

    @Test
    void aLeaseThatWasReleasedDuringAnOutageIsFreeAfterIt() {
        try (RedisProcess flaky = new RedisProcess().start()) {
            SharedStore store = connect(json("{'redis':$,'leaseTimeout':'10m'}", flaky.url()));
            Store.Lease lease = acquire(store, 1).orElseThrow();
            flaky.command("SAVE");
            flaky.close();
            awaitState(store, SharedStore.Connectivity.FAILED);
            loop.execute(lease::release);
            flaky.start();
            awaitState(store, SharedStore.Connectivity.READY);
            assertThat(acquire(store, 1)).isPresent();
        }
    }

    @Test
    void anOutageIsCountedAloneAndMadeUpForAfterwards() {
        try (RedisProcess flaky = new RedisProcess().start()) {
            SharedStore shared = connect(json("{'redis':$}", flaky.url()));
            Store limits = run(() -> completedFuture(new FallbackStore(loop, shared)));
            run(() -> shared.add("spent", 10, null));
            assertThat(run(() -> limits.add("spent", 1, null)).value()).isEqualTo(11);
            assertThat(acquire(limits, 2)).isPresent();
            flaky.command("SAVE");
            flaky.close();
            awaitState(shared, SharedStore.Connectivity.FAILED);

            assertThat(run(() -> limits.add("spent", 5, null)).value()).isEqualTo(16);
            assertThat(acquire(limits, 2)).isPresent();
            assertThat(acquire(limits, 2)).isEmpty();
            run(() -> limits.put("turn", bytes("kept here"), LONG));
            assertThat(run(() -> limits.get("turn")).orElseThrow()).asString().isEqualTo("kept here");
            assertThatThrownBy(() -> run(() -> limits.get("unknown"))).hasMessageContaining("Redis");

            flaky.start();
            awaitState(shared, SharedStore.Connectivity.READY);
            assertThat(run(() -> shared.add("spent", 0, null)).value()).isEqualTo(16);
        }
    }
}
