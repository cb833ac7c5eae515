package dev.toolbridge.internal.core.call;

import static java.util.Objects.requireNonNull;

/** Input that cannot be read. The message names the cause and the place, and is meant for whoever sent it. */
public final class BadRequestException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public BadRequestException(String message) {
        super(message, null, false, false);
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
