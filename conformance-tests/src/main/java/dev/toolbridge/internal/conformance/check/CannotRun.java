package dev.toolbridge.internal.conformance.check;

/** No check can be tried: the target is out of reach, or the command line or a file is wrong. */
public final class CannotRun extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public CannotRun(String why) {
        super(why, null, false, false);
    }
}
