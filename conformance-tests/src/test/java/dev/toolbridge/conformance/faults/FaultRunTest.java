package dev.toolbridge.conformance.faults;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Jsons.pluck;
import static dev.toolbridge.conformance.support.TestBridge.toolCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.function.Executable;
import tools.jackson.databind.node.ObjectNode;

/**
 * Uniquely tagged calls through every route and model API of two replicas, to every kind of source, while things break.
 * {@code -Dfault.calls=1000000} makes it the long run, and {@code -Dfault.seed=2} another one. {@code -Dfault.minutes} ends it early.
 *
 * <p>The remote sources are a third bridge in front of a {@link TaggingServer}, behind a {@link FaultyLink}.
 */
@EnabledOnOs(OS.LINUX)
@Order(1)
class FaultRunTest {
    private static final int CALLS = Integer.getInteger("fault.calls", 1_500);
    private static final int MAX_MINUTES = Integer.getInteger("fault.minutes", 100);
    private static final long SEED = Long.getLong("fault.seed", 1);

    /** Only a long run pays for the optimising compiler, and has warmed up by its first tenth. */
    private static final boolean LONG = CALLS >= 50_000;

    private static final int CALLS_BETWEEN_FAULTS = Math.min(4_000, CALLS / (LONG ? 50 : 8));
    /** By default a full collection leaves some dead objects in place, which would count as live. */
    private static final List<String> LONG_RUN_FLAGS =
            List.of("-XX:TieredStopAtLevel=4", "-XX:MarkSweepDeadRatio=0", "-Xms256m");

    private static final int CHAT_CLIENTS = 8;
    private static final int PERMITS_PER_TOOL = 20;
    private static final long HEAP_SLACK_BYTES = 2 << 20;
    private static final String[] KEY = {"x-api-key", Replicas.CALLER};

    private final Path ledger = Checkout.scratch().resolve("ledger");
    private final Tally tally = new Tally();
    private final Calls calls = new Calls(tally, Math.min(2_000, CALLS / 4));
    private final CompletableFuture<Void> failure = new CompletableFuture<>();
    private final List<List<Long>> liveHeaps = new ArrayList<>();

    @AutoClose("shutdownNow")
    private final ExecutorService threads = Executors.newCachedThreadPool();

    @AutoClose
    private final TestBridge remote = TestBridge.serve(
            json("{'mcpServers':{'tags':$}}", TaggingServer.config(ledger).put("prefix", "")));

    @Test
    @Timeout(value = 2, unit = TimeUnit.HOURS)
    void everyCallGetsItsOwnOneAnswerAndNothingIsLeft() throws Exception {
        try (FaultyLink link = new FaultyLink(remote.url("").getPort());
                Replicas replicas = new Replicas(LONG ? LONG_RUN_FLAGS : List.of())) {
            List<Leftovers> processes =
                    replicas.all().stream().map(Leftovers::new).toList();
            // The first look at a process also opens a socket in it.
            assertThat(processes.parallelStream().map(Leftovers::objectsOfCalls))
                    .allMatch(List::isEmpty);
            List<Long> descriptorsBefore =
                    processes.stream().map(Leftovers::descriptors).toList();
            try (ScriptedProviders providers = new ScriptedProviders(tally, failure::completeExceptionally)) {
                ChatClients chat = new ChatClients(replicas, providers, calls, tally);
                chat.addTo(replicas.config());
                addSources(replicas.config(), link);
                replicas.reload();
                awaitEveryTool(replicas);

                callWhileBreaking(replicas, link, chat, processes);

                assertEveryPermitIsFree(replicas);
                processes.forEach(process -> Waiting.soon()
                        .untilAsserted(
                                () -> assertThat(process.objectsOfCalls()).isEmpty()));
                failure.getNow(null);
                calls.assertAgainst(ledger);
                chat.ledgers().forEach(tokens -> tokens.assertBooked(replicas, tally));
            }
            replicas.config().remove(List.of("mcpServers", "functions"));
            replicas.reload();
            for (int i = 0; i < processes.size(); i++) {
                int replica = i;
                Waiting.soon()
                        .until(() ->
                                replicas.get(replica).descendants().stream().noneMatch(TestBridge::isRunning));
                Waiting.soon()
                        .untilAsserted(() -> assertThat(processes.get(replica).descriptors())
                                .isLessThanOrEqualTo(descriptorsBefore.get(replica)));
            }
        } finally {
            System.out.printf(
                    "Fault run of %,d calls:%n%sLive heaps at each tenth: %s%n", calls.started(), tally, liveHeaps);
        }
        assertThat(tally.of("calls " + Outcome.SUCCEEDED))
                .as("calls that succeeded")
                .isGreaterThan(calls.started() * (LONG ? 3L : 1L) / 4);
        for (int replica = 0; LONG && replica < 2; replica++) {
            assertThat(liveHeaps.get(liveHeaps.size() - 1).get(replica))
                    .as("the last of the live heaps %s", liveHeaps)
                    .isLessThan(liveHeaps.get(0).get(replica) + HEAP_SLACK_BYTES);
        }
    }

    private static void awaitEveryTool(Replicas replicas) {
        for (TestBridge bridge : replicas.all()) {
            Waiting.soon()
                    .until(() -> bridge.toolNames(KEY).size() == Call.Tool.values().length * Calls.SOURCES.size());
        }
    }

    private void addSources(ObjectNode config, FaultyLink link) {
        config.set(
                "mcpServers",
                json(
                        "{'child':$,'stateless':{'url':$},'session':{'url':$,'protocolVersion':'2025-11-25'},'sse':{'url':$,'type':'sse'},'ws':{'url':$}}",
                        TaggingServer.config(ledger),
                        link.url("http", "/mcp"),
                        link.url("http", "/mcp"),
                        link.url("http", "/sse"),
                        link.url("ws", "/ws")));
        for (String tool : List.of("read", "write", "guarded")) {
            config.withArray("/functions")
                    .add(json(
                            "{'name':$,'parameters':{'type':'object'},'http':{'url':$}}",
                            "function__" + tool,
                            link.url("http", "/v1/tools/" + tool)));
        }
        config.set(
                "tools",
                json(
                        "{'*':{'timeout':'3s','retries':2,'maxConcurrent':$},'*read':{'readOnly':true},'*guarded':{'approval':'operator'}}",
                        PERMITS_PER_TOOL));
    }

    private void callWhileBreaking(Replicas replicas, FaultyLink link, ChatClients chat, List<Leftovers> processes)
            throws IOException {
        long end = System.nanoTime() + TimeUnit.MINUTES.toNanos(MAX_MINUTES);
        Random seeds = new Random(SEED);
        CompletableFuture<Void> faultsOver = new CompletableFuture<>();
        List<String> ofCallers = Stream.concat(ToolCallers.expected().stream(), Operator.EXPECTED.stream())
                .toList();
        List<String> ofChat = chat.expected();
        ToolCallers callers = new ToolCallers(replicas, calls, tally);
        List<CompletableFuture<Void>> clients = new ArrayList<>();
        for (TestCaller.Kind kind : TestCaller.Kind.values()) {
            for (int replica : List.of(0, 1)) {
                Random random = new Random(seeds.nextLong());
                clients.add(start(
                        () -> callers.callOverManyConnections(kind, replica, random, until(faultsOver, ofCallers))));
            }
        }
        Random forStdio = new Random(seeds.nextLong());
        clients.add(start(() -> callers.callOverStdio(forStdio, until(faultsOver, ofCallers))));
        for (int i = 0; i < CHAT_CLIENTS; i++) {
            Random random = new Random(seeds.nextLong());
            clients.add(start(() -> chat.converse(random, until(faultsOver, ofChat))));
        }
        CompletableFuture<Void> called = CompletableFuture.allOf(clients.toArray(CompletableFuture<?>[]::new));
        List<CompletableFuture<Void>> operators = Stream.of(0, 1)
                .map(replica -> start(() -> new Operator(replicas, replica, calls, tally).work(() -> !called.isDone())))
                .toList();

        for (int turn = 1; turn * CALLS_BETWEEN_FAULTS <= CALLS && System.nanoTime() - end < 0; turn++) {
            int due = turn * CALLS_BETWEEN_FAULTS;
            Waiting.soon()
                    .forever()
                    .pollInterval(Duration.ofMillis(LONG ? 200 : 10))
                    .until(() -> calls.started() >= due || failure.isDone() || System.nanoTime() - end > 0);
            failure.getNow(null);
            if (LONG && (due * 10L / CALLS > liveHeaps.size() || calls.started() < due)) {
                liveHeaps.add(processes.stream().map(Leftovers::liveHeap).toList());
                System.out.printf(
                        "%tT %,d calls; live heaps %s%n",
                        System.currentTimeMillis(), calls.started(), liveHeaps.get(liveHeaps.size() - 1));
            }
            if (due < CALLS) {
                breakSomething(turn, replicas, link, chat);
            }
        }
        link.heal();
        faultsOver.complete(null);
        CompletableFuture.anyOf(called, failure).join();
        operators.forEach(CompletableFuture::join);
        assertThat(tally.missing(ofCallers)).isEmpty();
        assertThat(tally.missing(ofChat)).isEmpty();
    }

    /** Clients go on past the last fault until each of {@code expected} has happened, so a short run does not depend on luck. */
    private BooleanSupplier until(CompletableFuture<Void> faultsOver, List<String> expected) {
        return () -> !failure.isDone()
                && (!faultsOver.isDone()
                        || (calls.started() < CALLS + 50_000
                                && !tally.missing(expected).isEmpty()));
    }

    private CompletableFuture<Void> start(Executable work) {
        return CompletableFuture.runAsync(
                () -> {
                    try {
                        work.execute();
                    } catch (Throwable e) {
                        failure.completeExceptionally(e);
                        throw new CompletionException(e);
                    }
                },
                threads);
    }

    private void breakSomething(int turn, Replicas replicas, FaultyLink link, ChatClients chat) throws IOException {
        switch (turn % 5) {
            case 1 -> inject(link, FaultyLink.Fault.STALL, 2);
            case 2 -> {
                link.heal();
                inject(link, FaultyLink.Fault.CUT, 4);
            }
            case 3 ->
                List.of(replicas.get(0), remote, replicas.get(1))
                        .get(turn / 5 % 3)
                        .descendants()
                        .forEach(child -> tally.count("children killed", child.destroyForcibly() ? 1 : 0));
            case 4 -> {
                List<Runnable> doubts = chat.ledgers().stream()
                        .map(tokens -> tokens.doubtFromNow(replicas, CHAT_CLIENTS))
                        .toList();
                replicas.restartRedis(() -> doubts.forEach(Runnable::run));
                tally.count("Redis restarts");
            }
            default -> {
                replicas.config()
                        .withObject("/mcpServers/" + Calls.SOURCES.get(turn / 5 % 5))
                        .put("startTimeout", 30 + turn + "s");
                replicas.reload();
                // A source that the next fault broke while it started would have no tools, which the models would call.
                awaitEveryTool(replicas);
                tally.count("reloads");
            }
        }
    }

    private void inject(FaultyLink link, FaultyLink.Fault fault, int times) {
        Collections.nCopies(times, fault).forEach(link::inject);
        tally.count("connections " + fault, times);
    }

    /** The server answers these calls only when all have reached it, which takes every permit of the tool and the key. */
    private void assertEveryPermitIsFree(Replicas replicas) throws IOException {
        replicas.config().withObject("/keys/" + Replicas.CALLER).put("maxConcurrent", PERMITS_PER_TOOL);
        replicas.config().withObject("/tools/*").put("timeout", "30s");
        replicas.reload();
        for (TestBridge bridge : replicas.all()) {
            Waiting.soon()
                    .alias("no call is in flight")
                    .until(() -> bridge.get("/health", KEY)
                                    .json()
                                    .get("callsInFlight")
                                    .intValue()
                            == 0);
        }
        for (TestBridge bridge : replicas.all()) {
            for (String source : Calls.SOURCES) {
                Waiting.soon()
                        .until(() -> bridge.call(source + "__read", json("{'tag':'up'}"), KEY)
                                .contains("done up"));
                for (String tool : List.of("__read", "__write")) {
                    Waiting.soon().alias("Redis holds no lease").until(() -> !replicas.holdLeases());
                    List<ObjectNode> meeting = IntStream.range(0, PERMITS_PER_TOOL)
                            .mapToObj(i -> toolCall(
                                    "c" + i,
                                    source + tool,
                                    json("{'tag':$,'fault':'meet','size':$}", source + i, PERMITS_PER_TOOL)
                                            .toString()))
                            .toList();
                    assertThat(pluck(
                                    bridge.post("/v1/tool-calls", meeting, KEY)
                                            .json()
                                            .get("messages"),
                                    "content"))
                            .hasSize(PERMITS_PER_TOOL)
                            .allMatch(text -> text.contains("done " + source));
                }
            }
        }
    }
}
