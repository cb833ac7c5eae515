package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.Run;
import org.junit.jupiter.api.Test;

class CheckRedisTest {
    @Test
    void checkSaysWhetherRedisCanBeReached() {
        try (RedisProcess redis = new RedisProcess().start()) {
            String address = "127.0.0.1:" + redis.port();
            Run reached = check(redis.url());
            assertThat(reached.out()).contains("Redis at " + address + ": reached");
            assertThat(reached.status()).as(reached.out()).isZero();

            Run refused = check("redis://:not-the-password@" + address);
            assertThat(refused.out()).contains("Redis at " + address + ": FAILED: WRONGPASS", "problems: 1");
            assertThat(refused.out() + refused.err()).doesNotContain("not-the-password");
            assertThat(refused.status()).isEqualTo(1);
        }
    }

    private static Run check(String url) {
        return Run.toolbridge(
                "check",
                "--config",
                Checkout.configFile(json(
                                "{'store':{'redis':$},'functions':[{'name':'f','http':{'url':'http://127.0.0.1:1/'}}]}",
                                url))
                        .toString());
    }
}
