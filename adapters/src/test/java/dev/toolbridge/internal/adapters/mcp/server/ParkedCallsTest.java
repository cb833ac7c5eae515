package dev.toolbridge.internal.adapters.mcp.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.adapters.mcp.client.FakeServer;
import dev.toolbridge.internal.adapters.mcp.server.InMemoryBridge.Reply;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.TestPrincipals;
import dev.toolbridge.internal.core.call.TestLoop;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** Calls of a stateless host that wait for its answers. */
class ParkedCallsTest {
    private static final String CAN_ELICIT = "{'elicitation':{}}";
    private static final Principal KEY = TestPrincipals.key("a", 1);
    private static final String CALL = "{'name':'t'}";
    private static final String DONE = "{'content':[{'type':'text','text':'done'}]}";

    private final InMemoryBridge bridge = new InMemoryBridge();
    private final TestLoop loop = bridge.loop;
    private final FakeServer server = bridge.mount(FakeServer.handshakeEra(loop, "{'tools':{}}"));

    /** Returns the params of the retry that answers. */
    private String park() {
        Reply first = bridge.stateless(KEY, "tools/call", CALL, CAN_ELICIT);
        InMemoryBridge.ask(server);
        return retryOf(first);
    }

    private static String retryOf(Reply first) {
        return "{'name':'t','requestState':%s,'inputResponses':{'%s':{'action':'accept'}}}"
                .formatted(
                        first.result().get("requestState"),
                        first.result()
                                .get("inputRequests")
                                .propertyNames()
                                .iterator()
                                .next());
    }

    private Reply retry(Principal caller, String params) {
        return bridge.stateless(caller, "tools/call", params, CAN_ELICIT);
    }

    @Test
    void aRetryContinuesTheCallOnce() {
        String params = park();
        loop.advance(Duration.ofMinutes(9));
        Reply second = retry(KEY, params);
        server.lastCall().answer(DONE);

        assertThat(second.result().toString()).contains("done");
        assertThat(server.received("tools/call")).hasSize(1);
        assertThat(retry(KEY, params).error()).contains("already used");
    }

    @Test
    void aCallThatEndsWhileParkedKeepsItsResultForTheRetry() {
        String params = park();
        server.lastCall().answer(DONE);
        loop.advance(Duration.ofMinutes(1));

        assertThat(retry(KEY, params).result().toString()).contains("done");
    }

    @Test
    void aHostThatNeverComesBackLeavesNothing() {
        String params = park();
        loop.advance(Duration.ofMinutes(10));

        assertThat(bridge.callsInFlight()).isZero();
        assertThat(loop.pendingTimers()).isZero();
        assertThat(retry(KEY, params).error()).contains("expired");
    }

    @Test
    void narrowerGrantsCannotContinueItAndARevokedKeyEndsIt() {
        String params = park();
        assertThat(retry(KEY.withGrants(TestPrincipals.tools("other")), params).error())
                .contains("requestState");
        assertThat(bridge.callsInFlight()).isOne();

        bridge.server.closeRevoked(KEY::equals);
        assertThat(bridge.callsInFlight()).isZero();
    }

    @Test
    void answersDoNotReachAServerThatAReloadPutUnderTheSameName() {
        bridge.mount(
                FakeServer.stateless(loop, "{'tools':{}}")
                        .answers(
                                "tools/call",
                                "{'resultType':'input_required','requestState':'private','inputRequests':{'q':{'method':'elicitation/create'}}}"));
        String params = retryOf(retry(KEY, CALL));
        FakeServer successor = bridge.mount(FakeServer.stateless(loop, "{'tools':{}}"));

        retry(KEY, params);

        assertThat(successor.lastCall().params().propertyNames())
                .doesNotContain("requestState", "inputResponses", "origin");
    }
}
