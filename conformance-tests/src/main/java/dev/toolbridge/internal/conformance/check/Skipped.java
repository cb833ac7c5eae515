package dev.toolbridge.internal.conformance.check;

/** The rule does not apply to this target. The message says why. */
public final class Skipped extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public Skipped(String why) {
        super(why, null, false, false);
    }

    public static void unless(boolean applies, String why) {
        if (!applies) {
            throw new Skipped(why);
        }
    }
}
