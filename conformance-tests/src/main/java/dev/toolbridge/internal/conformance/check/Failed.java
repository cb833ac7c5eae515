package dev.toolbridge.internal.conformance.check;

import java.util.Collection;

/** The target broke the rule. The message says how. */
public final class Failed extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public Failed(String how) {
        super(how, null, false, false);
    }

    public static void unless(boolean holds, String how) {
        if (!holds) {
            throw new Failed(how);
        }
    }

    public static void ifAny(Collection<String> faults) {
        unless(faults.isEmpty(), String.join("; ", faults));
    }
}
