package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Waiting;
import org.junit.jupiter.api.Test;

/** A session lasts for as long as any replica is used, and no longer. */
class ExpiryTest {
    @Test
    void useOnOneReplicaKeepsASessionForTheOther() {
        try (Pair pair = new Pair(config ->
                        config.set("sessions", json("{'idleTimeout':'4s'}")).remove("mcpServers"));
                RoamingHost warmUp = new RoamingHost(pair.a)) {
            warmUp.ping(pair.b);
            try (RoamingHost host = new RoamingHost(pair.a)) {
                pair.redis.command("SET clock 1 PX 6000");
                Waiting.soon()
                        .until(() -> host.ping(pair.a) != 200
                                || pair.redis.command("EXISTS clock").equals(":0"));
                assertThat(host.ping(pair.b)).isEqualTo(200);

                Waiting.soon()
                        .until(() ->
                                pair.redis.command("KEYS toolbridge:session:*").equals("*0"));
            }
        }
    }
}
