package dev.toolbridge.internal.core.call;

import java.util.Optional;
import java.util.function.Supplier;

/**
 * Lets work that is nearly always quick, because what it needs is cached, be tried on the loop. A step that is about to
 * be slow says so, which ends the try.
 */
public final class SlowWork {
    private static final ThreadLocal<Boolean> TRYING = ThreadLocal.withInitial(() -> false);

    private static final class AheadException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        AheadException() {
            super(null, null, false, false);
        }
    }

    private SlowWork() {}

    /** Called before such a step, such as filling a cache. It does nothing outside {@link #avoiding}. */
    public static void ahead() {
        if (TRYING.get()) {
            throw new AheadException();
        }
    }

    /** Empty if {@code work} came to a slow step. It must be safe to run again. */
    static <T> Optional<T> avoiding(Supplier<T> work) {
        TRYING.set(true);
        try {
            return Optional.of(work.get());
        } catch (AheadException slow) {
            return Optional.empty();
        } finally {
            TRYING.set(false);
        }
    }
}
