package dev.toolbridge.internal.netty.net.server;

import static java.util.Objects.requireNonNull;

/** A request that is refused. Throw it from an endpoint to answer with it, in that endpoint's own error format. */
public final class HttpError extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final int status;

    public HttpError(int status, String message) {
        super(message, null, false, false);
        this.status = status;
    }

    public int status() {
        return status;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
