package dev.toolbridge.internal.adapters.mcp.client;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge.Reply;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge.Session;
import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import java.time.Duration;
import java.util.List;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Test;

/** How a source finds its server, loses it and finds it again. */
class ReconnectTest {
    private static final String CALL = "{'name':'t'}";
    private static final String DONE = "{'content':[{'type':'text','text':'done'}]}";

    private final InMemoryBridge bridge = new InMemoryBridge();
    private final TestLoop loop = bridge.loop;
    private final FakeServer server =
            FakeServer.handshakeEra(loop, "{'tools':{'listChanged':true},'resources':{'subscribe':true}}");

    private Reply call() {
        return bridge.stateless("tools/call", CALL, "{}");
    }

    private SourceStatus status() {
        loop.runPending();
        return bridge.federation.statuses().get(0);
    }

    @Test
    void aServerThatIgnoresTheProbeIsInitializedAfterTwoSecondsAndNotProbedAgain() {
        bridge.mount(server.on("server/discover", ignored -> {}));
        loop.advance(Duration.ofMillis(1_999));
        assertThat(status().state()).isEqualTo(SourceStatus.State.CONNECTING);
        loop.advance(Duration.ofMillis(1));
        assertThat(status().state()).isEqualTo(SourceStatus.State.READY);

        server.connection().drop("it exited");
        loop.advance(Duration.ofSeconds(1));
        assertThat(server.received("initialize")).hasSize(2);
        assertThat(server.received("server/discover")).hasSize(1);
    }

    @Test
    void aSlowStatelessServerIsReachedWhateverItMakesOfInitialize() {
        bridge.mount(server.answers("initialize", "{'protocolVersion':'2026-07-28'}")
                .on(
                        "server/discover",
                        probe -> loop.schedule(
                                Duration.ofSeconds(3),
                                () -> probe.answer("{'supportedVersions':['2026-07-28'],'capabilities':{}}"))));
        loop.advance(Duration.ofSeconds(3));

        assertThat(status().state()).isEqualTo(SourceStatus.State.READY);
        assertThat(server.connections).hasSize(1);
    }

    @Test
    void aSilentServerIsGivenUpAtItsStartTimeout() {
        bridge.mount(server.on("server/discover", ignored -> {}).on("initialize", ignored -> {}));
        loop.advance(Duration.ofSeconds(30));

        assertThat(status().error()).isEqualTo("no answer within 30s");
        assertThat(server.connections.get(0).closed).isTrue();
        assertThat(call().error()).contains("The source s is down: no answer within 30s");
    }

    @Test
    void aLostConnectionFailsTheCallInFlightAndHoldsTheNextUntilItIsBack() {
        bridge.mount(server);
        Reply inFlight = call();
        server.connection().drop("it exited");
        assertThat(inFlight.result().toString()).contains("it exited");

        Reply next = call();
        assertThat(server.received("tools/call")).hasSize(1);
        loop.advance(Duration.ofMillis(100));
        server.lastCall().answer(DONE);
        assertThat(next.result().toString()).contains("done");
        assertThat(status().error()).isNull();
    }

    @Test
    void attemptsBackOffToHalfAMinuteAndACallCutsThePauseShort() {
        bridge.mount(server).down = true;
        server.connection().drop("it exited");
        loop.advance(Duration.ofMinutes(10));

        List<Long> attempts = server.connections.stream()
                .map(connection -> connection.openedAt)
                .distinct()
                .toList();
        assertThat(attempts).hasSizeBetween(25, 50);
        assertThat(Duration.ofNanos(attempts.get(attempts.size() - 1) - attempts.get(attempts.size() - 2)))
                .isBetween(Duration.ofSeconds(15), Duration.ofSeconds(30));
        assertThat(call().result().toString()).contains("connection refused");

        server.down = false;
        loop.advance(Duration.ofSeconds(1));
        call();
        assertThat(server.received("tools/call")).hasSize(1);
    }

    @Test
    void subscriptionsAreMadeAgainOnANewConnection() {
        Session session = open(server.answers("resources/subscribe", "{}"));
        session.request("resources/subscribe", "{'uri':'note://a'}").result();
        server.connection().drop("it exited");
        loop.advance(Duration.ofSeconds(1));

        server.connection()
                .push(new RpcMessage.Notification("notifications/resources/updated", json("{'uri':'note://a'}")));
        assertThat(server.received("resources/subscribe")).hasSize(2);
        assertThat(session.unsolicited.messages().toString()).contains("note://a");
    }

    private Session open(FakeServer fake) {
        bridge.mount(fake);
        return bridge.openSession();
    }

    @Test
    void aReplacedSourceAnswersItsCallsBeforeItIsClosed() {
        Session session = open(server);
        Reply inFlight = call();
        FakeServer successor = bridge.mount(FakeServer.stateless(loop, "{'tools':{}}")
                .answers("tools/list", "{'tools':[{'name':'t'},{'name':'new'}]}"));
        call();

        assertThat(successor.received("tools/call")).hasSize(1);
        assertThat(session.unsolicited.messages().toString()).contains("tools/list_changed");
        assertThat(server.connection().closed).isFalse();
        server.lastCall().answer(DONE);
        assertThat(inFlight.result().toString()).contains("done");
        assertThat(server.connection().closed).isTrue();
    }

    @Test
    void listingsWaitFiveSecondsForASlowSourceOnceAnotherIsReady() {
        FakeServer slow = FakeServer.stateless(loop, "{'tools':{}}").on("tools/list", ignored -> {});
        bridge.federation.mount(
                List.of(
                        new Mount("s", "s", server.asSource("s", "")),
                        new Mount("slow", "slow", slow.asSource("slow", ""))),
                name -> ToolPolicy.DEFAULT);
        Reply listing = bridge.stateless("tools/list", "{}", "{}");
        loop.advance(Duration.ofMillis(4_999));
        assertThat(listing.hasEnded()).isFalse();

        loop.advance(Duration.ofMillis(1));
        assertThat(listing.result().findValuesAsString("name")).contains("s__t").doesNotContain("slow__t");
    }

    @Test
    void aListIsServedWithWhatIsLeftOfItsTimeToLiveAndReadAgainAfterIt() {
        FakeServer cached = bridge.mount(FakeServer.stateless(loop, "{'tools':{}}")
                .answers("tools/list", "{'ttlMs':60000,'tools':[{'name':'t'}]}"));
        LongSupplier ttl = () -> bridge.stateless("tools/list", "{}", "{}")
                .result()
                .path("ttlMs")
                .longValue();
        loop.advance(Duration.ofSeconds(45));
        assertThat(ttl.getAsLong()).isEqualTo(15_000);
        assertThat(cached.received("tools/list")).hasSize(1);

        loop.advance(Duration.ofSeconds(45));
        assertThat(ttl.getAsLong()).isZero();
        assertThat(ttl.getAsLong()).isEqualTo(60_000);
    }

    @Test
    void aClosedFederationLeavesNoConnectionAndNoTimer() {
        bridge.mount(server).down = true;
        server.connection().drop("it exited");
        loop.advance(Duration.ofMinutes(1));

        loop.await(bridge.federation.close());

        assertThat(server.connections).allMatch(connection -> connection.closed);
        assertThat(loop.pendingTimers()).isZero();
    }
}
