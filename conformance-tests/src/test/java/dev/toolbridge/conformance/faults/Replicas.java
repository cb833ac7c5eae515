package dev.toolbridge.conformance.faults;

import static dev.toolbridge.conformance.support.Jsons.json;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.RedisProcess;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import tools.jackson.databind.node.ObjectNode;

/** Two bridges, each a process with the same config, on a Redis that keeps its data across a restart. The first also serves stdio. */
final class Replicas implements AutoCloseable {
    static final String CALLER = "caller";
    static final String OPERATOR = "operator";

    private final RedisProcess redis =
            new RedisProcess("--appendonly", "yes", "--appendfsync", "no", "--auto-aof-rewrite-min-size", "8mb");
    private final ObjectNode config;
    private final Path configFile;
    private final List<TestBridge> bridges;

    /** Odd from when Redis is killed until both replicas have it again. */
    private final AtomicInteger outagePhase = new AtomicInteger();

    Replicas(List<String> jvmFlags) {
        // What expires does so early in a long run, so that a heap which still grows has a leak. The store's waits
        // outlast a busy machine's pauses.
        config = json("""
                {'store':{'redis':$,'timeout':'30s','leaseTimeout':'1m'},
                 'keys':{'caller':{'key':'caller','maxConcurrent':1000},'operator':{'key':'operator','operator':true}},
                 'sessions':{'reconnectWindow':'1s','idleTimeout':'3m'},'chat':{'hiddenTtl':'3m','retries':1,'maxRetryDelay':'100ms'},
                 'limits':{'questionTimeout':'3s','maxQuestionsPerKey':1000}}""", redis.start().url());
        configFile = Checkout.configFile(config);
        bridges = Stream.of(List.of("serve", "--stdio"), List.of("serve"))
                .map(command ->
                        Stream.concat(command.stream(), Stream.of("--port", "0", "--config", configFile.toString())))
                .map(command -> CompletableFuture.supplyAsync(
                        () -> TestBridge.fork(Map.of(), jvmFlags, command.toArray(String[]::new)),
                        task -> new Thread(task).start()))
                .toList()
                .stream()
                .map(CompletableFuture::join)
                .toList();
        awaitStore();
    }

    static String header(String key) {
        return "x-api-key: " + key;
    }

    List<TestBridge> all() {
        return bridges;
    }

    TestBridge get(int replica) {
        return bridges.get(replica);
    }

    Connection connect(int replica) {
        return new Connection(get(replica).url("").getPort());
    }

    /** A change takes effect at the next {@link #reload}. */
    ObjectNode config() {
        return config;
    }

    void reload() throws IOException {
        List<Integer> logged =
                bridges.stream().map(bridge -> bridge.log().length()).toList();
        Files.move(
                Files.writeString(configFile.resolveSibling("next"), config.toString()),
                configFile,
                StandardCopyOption.ATOMIC_MOVE);
        bridges.forEach(TestBridge::hangUp);
        for (int i = 0; i < bridges.size(); i++) {
            TestBridge bridge = get(i);
            int from = logged.get(i);
            Waiting.soon()
                    .pollInterval(Duration.ofMillis(50))
                    .until(() -> bridge.log().indexOf("Reloaded", from) >= 0);
        }
    }

    /** Kills Redis, runs {@code whileDown}, and returns when both replicas have it again. */
    void restartRedis(Runnable whileDown) {
        outagePhase.incrementAndGet();
        redis.close();
        whileDown.run();
        redis.start();
        // Each has two connections, of which one subscribes. Until then, "ready" could be left from before.
        Waiting.soon()
                .until(() ->
                        redis.command("PUBSUB NUMSUB toolbridge:replicas:0").endsWith(":2"));
        awaitStore();
        outagePhase.incrementAndGet();
    }

    private void awaitStore() {
        for (TestBridge bridge : bridges) {
            Waiting.soon()
                    .until(() -> bridge.get("/health", "x-api-key", OPERATOR)
                            .json()
                            .at("/store/state")
                            .asString("")
                            .equals("ready"));
        }
    }

    /** Tells, whenever it is asked, whether Redis has been away at any time since now. */
    BooleanSupplier watchForOutage() {
        int phase = outagePhase.get();
        return () -> phase % 2 == 1 || outagePhase.get() != phase;
    }

    void awaitEndOfOutage() {
        Waiting.soon().until(() -> outagePhase.get() % 2 == 0);
    }

    boolean holdLeases() {
        return Stream.of("running", "conversations")
                .anyMatch(what -> !redis.command("KEYS toolbridge:quota:v1:" + what + ":*")
                        .equals("*0"));
    }

    @Override
    public void close() {
        TestBridge first = get(0);
        TestBridge second = get(1);
        try (redis;
                first;
                second) {
            bridges.forEach(TestBridge::terminate);
        }
    }
}
