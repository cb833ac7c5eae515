package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import org.jspecify.annotations.Nullable;

/** Why no token could be had, in words that are fit for a log, a caller or a terminal. */
public final class OAuthException extends RuntimeException {
    /** The {@link #code} of a failure that the caller's own new login may fix. No token endpoint's code has a space. */
    static final String NEEDS_USER = "needs the user";

    private static final long serialVersionUID = 1L;

    private final @Nullable String code;

    OAuthException(String message) {
        this(message, null);
    }

    OAuthException(String message, @Nullable String code) {
        super(message, null, false, false);
        this.code = code;
    }

    /** The rest of a message about an authorization server's {@code error}, where a setting may be the way out. */
    static String advice(String code) {
        return code.equals("invalid_target") || code.equals("invalid_resource")
                ? "; if it does not take the resource parameter, set \"oauth.resource\" to false, or to the URI that it knows"
                : "";
    }

    /** Unwraps a future's failure. */
    static OAuthException from(Throwable failure) {
        return Futures.unwrap(failure) instanceof OAuthException known
                ? known
                : new OAuthException(CallException.from(failure).getMessage());
    }

    /** The {@code error} with which a token endpoint refused, if that is the cause. */
    @Nullable
    String code() {
        return code;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
