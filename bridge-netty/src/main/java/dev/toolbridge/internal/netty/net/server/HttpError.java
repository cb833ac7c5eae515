package dev.toolbridge.internal.netty.net.server;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.FailureCodes;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;

/** A request that is refused. Throw it from an endpoint to answer with it, in that endpoint's own error format. */
public final class HttpError extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final int status;

    public HttpError(int status, String message) {
        super(message, null, false, false);
        this.status = status;
    }

    /** The answer to any failure, of which only a foreseen one's message is shown. Adds the headers that go with it. */
    static HttpError from(Throwable failure, HttpHeaders headers) {
        Throwable cause = Futures.unwrap(failure);
        if (cause instanceof HttpError refusal) {
            if (refusal.status == 503 && !headers.contains(HttpHeaderNames.RETRY_AFTER)) {
                headers.setInt(HttpHeaderNames.RETRY_AFTER, 1);
            }
            return refusal;
        }
        if (cause instanceof MalformedJsonException malformed) {
            return new HttpError(400, "Malformed JSON: " + malformed.getMessage());
        }
        if (cause instanceof BadRequestException bad) {
            return new HttpError(400, bad.getMessage());
        }
        CallException known = CallException.from(cause);
        int status = FailureCodes.httpStatus(known);
        if (status == 429 || status == 503) {
            headers.set(HttpHeaderNames.RETRY_AFTER, known.retryAfter().toSeconds());
        } else if (status == 401) {
            headers.set(HttpHeaderNames.WWW_AUTHENTICATE, "Bearer realm=\"toolbridge\", error=\"invalid_token\"");
        }
        return new HttpError(status, known.getMessage());
    }

    public int status() {
        return status;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
