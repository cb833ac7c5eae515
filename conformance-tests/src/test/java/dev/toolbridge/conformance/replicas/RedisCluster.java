package dev.toolbridge.conformance.replicas;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.Waiting;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A real Cluster of three primaries, the first of which has a replica. */
final class RedisCluster implements AutoCloseable {
    private static final int SLOTS = 16_384;
    private static final int PRIMARIES = 3;

    final List<RedisProcess> nodes = Stream.generate(
                    () -> new RedisProcess("--cluster-enabled", "yes", "--repl-diskless-sync-delay", "0").start())
            .limit(PRIMARIES + 1)
            .toList();

    RedisCluster() {
        for (int i = 0; i < PRIMARIES; i++) {
            String slots = IntStream.range(i * SLOTS / PRIMARIES, (i + 1) * SLOTS / PRIMARIES)
                    .mapToObj(String::valueOf)
                    .collect(Collectors.joining(" "));
            assertThat(nodes.get(i).command("CLUSTER ADDSLOTS " + slots)).isEqualTo("+OK");
        }
        nodes.forEach(node -> nodes.forEach(other -> node.command("CLUSTER MEET 127.0.0.1 " + other.port())));
        String firstId = nodes.get(0).command("CLUSTER MYID").lines().toList().get(1);
        Waiting.soon()
                .until(() -> standby().command("CLUSTER REPLICATE " + firstId).equals("+OK"));
        Waiting.soon()
                .until(() -> nodes.stream()
                        .allMatch(node -> node.command("CLUSTER INFO").contains("cluster_state:ok")
                                && node.command("CLUSTER NODES").contains("slave")));
    }

    RedisProcess standby() {
        return nodes.get(PRIMARIES);
    }

    @Override
    public void close() {
        nodes.forEach(RedisProcess::close);
    }
}
