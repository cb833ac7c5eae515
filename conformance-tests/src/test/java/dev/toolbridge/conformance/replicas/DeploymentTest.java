package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.internal.netty.store.RedisStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;

/** The configs in the manifest and the manual work as they are written, and a bridge without one pays nothing. */
class DeploymentTest {
    @Test
    void theConfigsOfTheManifestAndTheManualReachRedis() throws IOException {
        List<Object> documents = new ArrayList<>();
        new Load(LoadSettings.builder().build())
                .loadAllFromString(Files.readString(Checkout.ROOT.resolve("deploy/sidecar.yaml")))
                .forEach(documents::add);
        String manifest =
                json("$", documents.get(0)).at("/data/toolbridge.yaml").asString();
        Matcher manual = Pattern.compile("(?s)```json\n(.*?)```")
                .matcher(Files.readString(Checkout.ROOT.resolve("docs/replicas.md")));
        assertThat(manual.find()).isTrue();

        try (RedisProcess redis = new RedisProcess().start()) {
            for (Path file : List.of(
                    Files.writeString(Checkout.scratch().resolve("toolbridge.yaml"), manifest),
                    Files.writeString(Checkout.scratch().resolve("toolbridge.json"), manual.group(1)))) {
                try (TestBridge bridge = TestBridge.launch(
                        Map.of("REDIS_URL", redis.url(), "SHOP_KEY", "main"),
                        "serve",
                        "--port",
                        "0",
                        "--config",
                        file.toString())) {
                    Waiting.soon()
                            .untilAsserted(() ->
                                    assertThat(Pair.store(bridge)).isEqualTo(json("{'type':'redis','state':'ready'}")));
                }
            }
        }
    }

    @Test
    void withoutAStoreNothingOfItIsLoaded() {
        String config = Checkout.configFile(json("{'keys':{'main':{'key':'main','requestsPerMinute':9}}}"))
                .toString();
        try (TestBridge bridge = TestBridge.fork(
                        Map.of(), List.of("-Xlog:class+load:stderr"), "serve", "--port", "0", "--config", config);
                RoamingHost host = new RoamingHost(bridge)) {
            assertThat(host.ping(bridge)).isEqualTo(200);
            assertThat(Pair.store(bridge).isMissingNode()).isTrue();
            assertThat(bridge.log().lines())
                    .anyMatch(line -> line.contains("inbound.mcp.HttpSession "))
                    .noneMatch(line -> line.contains(RedisStore.class.getPackageName() + "."))
                    .noneMatch(Pattern.compile("io\\.lettuce|reactor\\.|inbound\\.mcp\\.(Shared|ReplicaBus)")
                            .asPredicate());
        }
    }
}
