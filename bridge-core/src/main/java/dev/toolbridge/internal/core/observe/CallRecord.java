package dev.toolbridge.internal.core.observe;

import dev.toolbridge.internal.core.access.Principal;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A tool call that has ended. It holds none of the call's data, so many can be kept.
 *
 * @param id the caller's own id for it, shortened; empty if it has none
 * @param tool its name in the whole catalog, whichever route it was called by; or the start of an unknown one
 * @param error the start of what the caller was told, with its secrets hidden, if it did not succeed
 */
public record CallRecord(
        long endedAtMillis,
        long nanos,
        Principal principal,
        String id,
        String source,
        String tool,
        Outcome outcome,
        @Nullable String error) {
    public Instant startedAt() {
        return Instant.ofEpochMilli(endedAtMillis - TimeUnit.NANOSECONDS.toMillis(nanos));
    }

    /** To the microsecond. */
    public BigDecimal millis() {
        return BigDecimal.valueOf(TimeUnit.NANOSECONDS.toMicros(nanos), 3);
    }
}
