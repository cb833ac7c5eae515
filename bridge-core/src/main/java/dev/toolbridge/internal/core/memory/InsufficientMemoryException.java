package dev.toolbridge.internal.core.memory;

/** Something was left undone because the budget had no room for it. That says nothing about whether it was well-formed. */
public final class InsufficientMemoryException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final String shortage;

    InsufficientMemoryException(String shortage) {
        super("The data is " + shortage, null, false, false);
        this.shortage = shortage;
    }

    /** Completes "the message is ...". */
    public String shortage() {
        return shortage;
    }
}
