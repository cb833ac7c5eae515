package dev.toolbridge.internal.netty.observe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.observe.CallRecord;
import dev.toolbridge.internal.core.observe.Outcome;
import dev.toolbridge.internal.netty.config.TelemetryConfig;
import java.util.List;
import org.junit.jupiter.api.Test;

class CapturesTest {
    private final Captures captures = new Captures();
    private long calls;

    private String add(int chars) {
        CallRecord call = new CallRecord(0, ++calls, Principal.ANONYMOUS, "", "shop", "book", Outcome.OK, null);
        captures.add(new Capture(call, "x".repeat(chars), null, null, null));
        return Captures.idOf(call);
    }

    private boolean has(String id) {
        return captures.find(id, Principal.ANONYMOUS) != null;
    }

    @Test
    void keepsWithinItsBytes() {
        captures.configure(new TelemetryConfig.CaptureLimits(1000, 100_000));

        List<String> ids = List.of(add(20_000), add(20_000), add(20_000), add(60_000));

        assertThat(ids).map(this::has).containsExactly(false, true, true, false);
    }

    @Test
    void turningItOffForgetsEverything() {
        captures.configure(new TelemetryConfig.CaptureLimits(10, 100_000));
        String before = add(1);

        captures.configure(null);
        String meanwhile = add(1);
        captures.configure(new TelemetryConfig.CaptureLimits(10, 100_000));

        assertThat(List.of(before, meanwhile, add(1))).map(this::has).containsExactly(false, false, true);
    }
}
