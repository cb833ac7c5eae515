package dev.toolbridge.conformance.reliability;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import tools.jackson.databind.node.ObjectNode;

/**
 * Uniquely tagged calls through every route to every kind of source, while things break. {@code -Dfault.calls=100000}
 * makes it the long run.
 *
 * <p>The remote sources are a second bridge in front of a {@link TaggingServer}, behind a {@link FaultyLink}.
 */
@EnabledOnOs(OS.LINUX)
@Order(1)
class FaultRunTest {
    private static final int CALLS = Integer.getInteger("fault.calls", 3_000);
    private static final int CALLS_BETWEEN_FAULTS = Math.min(500, CALLS / 12);
    private static final int BATCH = 16;
    private static final int PERMITS_PER_TOOL = 20;
    private static final List<String> SOURCES = List.of("child", "stateless", "session", "sse", "ws", "function");
    private static final String[] KEY = {"x-api-key", "k"};
    private static final Pattern TAG = Pattern.compile("tag-\\d+-end");

    private final Path ledger = Checkout.scratch().resolve("ledger");
    private final AtomicInteger started = new AtomicInteger();
    private final Set<String> confirmedWrites = ConcurrentHashMap.newKeySet();
    private final Map<String, Integer> tally = new ConcurrentSkipListMap<>();
    private final Path configFile = Checkout.configFile(json("{}"));
    private final ObjectNode config =
            json("{'keys':{'k':{'key':'k','maxConcurrent':1000}},'sessions':{'reconnectWindow':'1s'}}");

    @AutoClose
    private final TestBridge remote = TestBridge.serve(
            json("{'mcpServers':{'tags':$}}", TaggingServer.config(ledger).put("prefix", "")));

    @Test
    @Timeout(value = 30, unit = TimeUnit.MINUTES)
    void everyCallGetsItsOwnOneAnswerAndNothingIsLeft() throws Exception {
        Files.writeString(configFile, config.toString());
        try (FaultyLink link = new FaultyLink(remote.url("").getPort());
                TestBridge bridge = TestBridge.fork(
                        Map.of(), List.of(), "serve", "--stdio", "--port", "0", "--config", configFile.toString())) {
            Leftovers leftovers = new Leftovers(bridge.process().pid());
            int port = bridge.url("").getPort();
            Callable<Long> descriptors = () -> leftovers.descriptors(port);
            assertThat(leftovers.objectsOfCalls()).isEmpty();
            long descriptorsBefore = descriptors.call();
            addSources(link);
            reload(bridge);
            Waiting.soon().until(() -> bridge.toolNames(KEY).size() == 2 * SOURCES.size());

            callWhileBreaking(bridge, link);
            link.heal();

            assertEveryPermitIsFree(bridge);
            assertThat(Files.readAllLines(ledger)).satisfies(written -> {
                assertThat(new HashSet<>(written).size())
                        .as("no write ran twice")
                        .isEqualTo(written.size());
                assertThat(new HashSet<>(written).containsAll(confirmedWrites))
                        .as("every confirmed write ran")
                        .isTrue();
            });
            Waiting.soon()
                    .untilAsserted(() -> assertThat(leftovers.objectsOfCalls()).isEmpty());
            config.remove(List.of("mcpServers", "functions"));
            reload(bridge);
            Waiting.soon().until(() -> bridge.descendants().stream().noneMatch(TestBridge::isRunning));
            Waiting.soon().untilAsserted(() -> assertThat(descriptors.call()).isLessThanOrEqualTo(descriptorsBefore));
        }
        System.out.println("Fault run of " + started + " calls: " + tally);
        assertThat(tally.keySet())
                .contains("answered with an error", "abandoned", "succeeded from STDIO")
                .containsAll(
                        SOURCES.stream().map(source -> "succeeded at " + source).toList())
                .containsAll(Stream.of(TestCaller.Kind.values())
                        .map(kind -> "succeeded from " + kind)
                        .toList());
    }

    private void addSources(FaultyLink link) {
        config.set(
                "mcpServers",
                json(
                        "{'child':$,'stateless':{'url':$},'session':{'url':$,'protocolVersion':'2025-11-25'},'sse':{'url':$,'type':'sse'},'ws':{'url':$}}",
                        TaggingServer.config(ledger),
                        link.url("http", "/mcp"),
                        link.url("http", "/mcp"),
                        link.url("http", "/sse"),
                        link.url("ws", "/ws")));
        for (String tool : List.of("read", "write")) {
            config.withArray("/functions")
                    .add(json(
                            "{'name':$,'parameters':{'type':'object'},'http':{'url':$}}",
                            "function__" + tool,
                            link.url("http", "/v1/tools/" + tool)));
        }
        config.set(
                "tools",
                json(
                        "{'*':{'timeout':'3s','retries':2,'maxConcurrent':$},'*read':{'readOnly':true}}",
                        PERMITS_PER_TOOL));
    }

    private void reload(TestBridge bridge) throws IOException {
        int before = bridge.log().length();
        Files.writeString(configFile, config.toString());
        bridge.hangUp();
        Waiting.soon().until(() -> bridge.log().indexOf("Reloaded", before) >= 0);
    }

    private void callWhileBreaking(TestBridge bridge, FaultyLink link) throws Exception {
        ExecutorService threads = Executors.newCachedThreadPool();
        try {
            List<Future<?>> callers = new ArrayList<>();
            for (TestCaller.Kind kind : TestCaller.Kind.values()) {
                for (int twin = 0; twin < 2; twin++) {
                    Random random = new Random(callers.size());
                    callers.add(threads.submit(() -> callOverManyConnections(bridge, kind, random)));
                }
            }
            callers.add(threads.submit(() -> callOverStdio(bridge)));
            for (int fault = 1; fault * CALLS_BETWEEN_FAULTS < CALLS; fault++) {
                int due = fault * CALLS_BETWEEN_FAULTS;
                Waiting.soon()
                        .until(() -> started.get() >= due || callers.stream().anyMatch(Future::isDone));
                breakSomething(fault, bridge, link);
            }
            for (Future<?> caller : callers) {
                caller.get();
            }
        } finally {
            threads.shutdownNow();
        }
    }

    private void breakSomething(int turn, TestBridge bridge, FaultyLink link) throws IOException {
        switch (turn % 5) {
            case 0 ->
                (turn % 2 == 0 ? bridge : remote)
                        .descendants()
                        .forEach(child -> count("children killed", child.destroyForcibly() ? 1 : 0));
            case 1 -> inject(link, FaultyLink.Fault.STALL, 2);
            case 2 -> {
                link.heal();
                inject(link, FaultyLink.Fault.CUT, 4);
            }
            case 3 -> {
                config.withObject("/mcpServers/" + SOURCES.get(turn / 5 % 5)).put("startTimeout", 30 + turn + "s");
                reload(bridge);
                count("reloads", 1);
            }
            default -> inject(link, FaultyLink.Fault.CUT, 1);
        }
    }

    private void inject(FaultyLink link, FaultyLink.Fault fault, int times) {
        Collections.nCopies(times, fault).forEach(link::inject);
        count("connections " + fault, times);
    }

    private void callOverManyConnections(TestBridge bridge, TestCaller.Kind kind, Random random) {
        while (started.get() < CALLS) {
            try (TestCaller caller = TestCaller.open(kind, bridge, KEY[1])) {
                for (int batches = 1 + random.nextInt(10); batches > 0 && started.get() < CALLS; batches--) {
                    startBatch(caller, kind.name(), random).forEach(Runnable::run);
                }
                caller.assertNothingMore();
                if (random.nextInt(3) == 0) {
                    count("abandoned", startBatch(caller, kind.name(), random).size());
                }
            }
        }
    }

    private void callOverStdio(TestBridge bridge) {
        TestCaller caller = new TestCaller.Duplex(new Host.OverStdio(bridge.process()).initialized());
        Random random = new Random(-1);
        while (started.get() < CALLS) {
            startBatch(caller, "STDIO", random).forEach(Runnable::run);
        }
        caller.assertNothingMore();
    }

    /** Returns, for each call, what waits for its answer and checks it. */
    private List<Runnable> startBatch(TestCaller caller, String callerName, Random random) {
        List<Runnable> checks = new ArrayList<>();
        while (checks.size() < BATCH) {
            String tag = "tag-" + started.incrementAndGet() + "-end";
            String source = SOURCES.get(random.nextInt(SOURCES.size()));
            boolean writes = random.nextBoolean();
            int luck = random.nextInt(1_000);
            String fault = luck < 1 ? "stall" : luck < 6 ? "cut" : luck < 11 ? "twice" : "none";
            count("calls whose server's fault is " + fault, 1);
            Supplier<String> answer =
                    caller.start(source + (writes ? "__write" : "__read"), json("{'tag':$,'fault':$}", tag, fault));
            checks.add(() -> {
                String text = answer.get();
                assertThat(TAG.matcher(text).results().map(MatchResult::group))
                        .as(text)
                        .allMatch(tag::equals);
                if (!text.contains("done " + tag)) {
                    count("answered with an error", 1);
                    return;
                }
                count("succeeded at " + source, 1);
                count("succeeded from " + callerName, 1);
                if (writes) {
                    confirmedWrites.add(tag);
                }
            });
        }
        return checks;
    }

    private void count(String what, int times) {
        tally.merge(what, times, Integer::sum);
    }

    /** The server answers these calls only when all have reached it, which takes every permit of the tool and the key. */
    private void assertEveryPermitIsFree(TestBridge bridge) throws IOException {
        config.withObject("/keys/k").put("maxConcurrent", PERMITS_PER_TOOL);
        config.withObject("/tools/*").put("timeout", "30s");
        reload(bridge);
        Waiting.soon()
                .until(() ->
                        bridge.get("/health", KEY).json().get("callsInFlight").intValue() == 0);
        for (String source : SOURCES) {
            Waiting.soon()
                    .until(() -> bridge.call(source + "__read", json("{'tag':'up'}"), KEY)
                            .contains("done up"));
            for (String tool : List.of("__read", "__write")) {
                List<ObjectNode> calls = IntStream.range(0, PERMITS_PER_TOOL)
                        .mapToObj(i -> toolCall(
                                "c" + i,
                                source + tool,
                                json("{'tag':$,'fault':'meet','size':$}", source + i, PERMITS_PER_TOOL)
                                        .toString()))
                        .toList();
                assertThat(pluck(
                                bridge.post("/v1/tool-calls", calls, KEY).json().get("messages"), "content"))
                        .hasSize(PERMITS_PER_TOOL)
                        .allMatch(text -> text.contains("done " + source));
            }
        }
    }
}
