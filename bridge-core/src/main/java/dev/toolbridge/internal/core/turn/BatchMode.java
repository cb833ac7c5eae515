package dev.toolbridge.internal.core.turn;

/** How the calls of one turn are run. */
public enum BatchMode {
    PARALLEL("PARALLEL"),
    /** In order, stopping at the first failure. */
    SEQUENTIAL("SEQUENTIAL"),
    /** As {@link #SEQUENTIAL}, and a failure undoes the calls before it. */
    ATOMIC("ATOMIC");

    private final String storedName;

    BatchMode(String storedName) {
        this.storedName = storedName;
    }

    /** Part of the fingerprint that is stored under an idempotency key, so it never changes. */
    public String storedName() {
        return storedName;
    }
}
