package dev.toolbridge.internal.core.call;

import java.util.Locale;

/** Who approves a call, lowest first. Each one's approval also does for those before it. */
public enum Approver {
    NONE,
    CALLER,
    OPERATOR;

    public boolean covers(Approver other) {
        return compareTo(other) >= 0;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
