package dev.toolbridge.internal.core.json;

import static java.util.Objects.requireNonNull;

/** Text that is not JSON, or is JSON past a limit. The message says what is wrong and where. */
public class MalformedJsonException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public MalformedJsonException(String message) {
        super(message, null, false, false);
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
