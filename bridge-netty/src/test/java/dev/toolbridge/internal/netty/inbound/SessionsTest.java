package dev.toolbridge.internal.netty.inbound;

import static dev.toolbridge.internal.core.access.TestPrincipals.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.TestLoop;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class SessionsTest {
    private static final Duration IDLE = Duration.ofMinutes(30);
    private static final Principal A = key("a", 2);
    private static final Principal B = key("b", 2);

    private static final class FakeSession implements Sessions.Session {
        boolean busy;
        boolean closed;

        @Override
        public boolean isBusy() {
            return busy;
        }

        @Override
        public void close() {
            closed = true;
        }
    }

    private final TestLoop loop = new TestLoop();
    private final Sessions<FakeSession> sessions = new Sessions<>(loop, IDLE, 4);

    private FakeSession open(String id, Principal owner, boolean busy) {
        FakeSession session = new FakeSession();
        session.busy = busy;
        sessions.add(id, owner, session);
        return session;
    }

    @Test
    void aSessionExpiresOnlyOnceItHasBeenIdleAndUnusedForTheTimeout() {
        FakeSession idle = open("idle", A, false);
        FakeSession used = open("used", A, false);
        FakeSession busy = open("busy", A, true);
        loop.advance(IDLE.minusMinutes(1));
        sessions.find("used");
        loop.advance(Duration.ofMinutes(2));
        assertThat(List.of(idle.closed, used.closed, busy.closed)).containsExactly(true, false, false);

        busy.busy = false;
        loop.advance(IDLE.minusMinutes(1));
        assertThat(List.of(used.closed, busy.closed)).containsExactly(true, false);
        loop.advance(Duration.ofMinutes(2));
        assertThat(sessions.size()).isZero();
        assertThat(loop.pendingTimers()).isZero();
    }

    @Test
    void aKeyThatOpensTooManyEvictsItsOwn() {
        FakeSession others = open("b", B, false);
        for (int i = 0; i < 10; i++) {
            open("a" + i, A, false);
        }

        assertThat(others.closed).isFalse();
        assertThat(sessions.find("a6")).isNull();
        assertThat(sessions.find("a7")).isNotNull();
    }

    @Test
    void busySessionsOfOneKeyLeaveRoomForAnother() {
        for (int i = 0; i < 3; i++) {
            open("a" + i, A, true);
        }
        assertThatThrownBy(() -> open("a3", A, true))
                .hasMessageContaining("its share of the 4 sessions (sessions.max)");

        open("b", B, true);
        assertThatThrownBy(() -> open("b2", B, true)).hasMessageContaining("All 4 sessions are in use");
    }

    @Test
    void aKeyThatAReloadAddsTakesItsShareFromOneThatHadAll() {
        for (int i = 0; i < 4; i++) {
            open("a" + i, key("a", 1), i == 0);
        }

        open("b", B, false);

        assertThat(sessions.find("a0")).isNotNull();
        assertThat(sessions.find("a1")).isNull();
    }
}
