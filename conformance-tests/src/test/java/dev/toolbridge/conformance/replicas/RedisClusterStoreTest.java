package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.internal.core.store.SharedStore;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import tools.jackson.databind.node.ObjectNode;

@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class RedisClusterStoreTest extends SharedStoreContract {
    @AutoClose
    private static final RedisCluster cluster = new RedisCluster();

    @Override
    ObjectNode section() {
        return json("{'redis':$}", cluster.nodes.get(0).url());
    }

    private List<Long> countOnEveryNode(SharedStore store) {
        return IntStream.range(0, 30)
                .mapToObj(i -> run(() -> store.add(key + i, 1, LONG)).value())
                .toList();
    }

    @Test
    void takesAListOfNodes() {
        SharedStore listed = connect(json(
                "{'redis':$}", cluster.nodes.stream().map(RedisProcess::url).toList()));
        countOnEveryNode(store());
        assertThat(countOnEveryNode(listed)).containsOnly(2L);
        assertThat(cluster.nodes.subList(0, 3))
                .allSatisfy(node -> assertThat(node.command("DBSIZE")).isNotEqualTo(":0"));
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void followsAFailoverFromTheOnlyNodeThatItWasGiven() {
        countOnEveryNode(store());
        RedisProcess first = cluster.nodes.get(0);
        Waiting.soon()
                .until(() -> first.command("DBSIZE").equals(cluster.standby().command("DBSIZE")));
        first.close();
        awaitState(store(), SharedStore.Connectivity.FAILED);
        assertThat(cluster.standby().command("CLUSTER FAILOVER TAKEOVER")).isEqualTo("+OK");
        awaitState(store(), SharedStore.Connectivity.READY);
        assertThat(countOnEveryNode(store())).containsOnly(2L);
    }
}
