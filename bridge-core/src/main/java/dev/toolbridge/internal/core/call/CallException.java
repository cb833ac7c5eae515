package dev.toolbridge.internal.core.call;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.text.Durations;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/**
 * Why a call ended without a result. Each route renders it in its own format, so the message is written for the caller
 * or its model and holds no secret.
 */
public final class CallException extends RuntimeException {
    private static final long serialVersionUID = 1L;
    private static final Logger log = LoggerFactory.getLogger(CallException.class);

    /** The key of a {@link #detail()} that asks for a wait. MCP hosts get it under the same name. */
    public static final String RETRY_AFTER = "retryAfterSeconds";

    public enum Kind {
        /** There is no such tool, prompt or resource for this caller. */
        NOT_FOUND,
        /** The caller's key was withdrawn, or its token expired, after it had connected. */
        UNAUTHENTICATED,
        INVALID_ARGUMENTS,
        TIMEOUT,
        CANCELLED,
        /** The call was never sent, so it is safe to repeat. */
        UNAVAILABLE,
        /** The call is past a limit, and was never sent. See {@link #retryAfter()}. */
        OVERLOADED,
        /** The call was sent, but no usable answer came. It may have run. */
        LOST,
        /** The source answered with an error of its protocol, which is the {@link #detail()}. */
        REFUSED,
        /** The caller cannot answer a question that the call needs; the detail lists what it lacks. */
        CANNOT_ASK,
        /** A person did not approve the call, so it was never sent. */
        DECLINED,
        /** Nobody answered the call's question in time. */
        EXPIRED,
        /** The call stopped to wait for answers, and its caller holds what it takes to start it again. */
        SUSPENDED,
        /** The bridge had no memory for the arguments or the result. The tool may have run, and is not at fault. */
        INSUFFICIENT_MEMORY,
        /** A bug in the bridge. */
        INTERNAL
    }

    private final Kind kind;
    private final transient @Nullable ObjectNode detail;

    public CallException(Kind kind, String message) {
        this(kind, message, null);
    }

    public CallException(Kind kind, String message, @Nullable ObjectNode detail) {
        super(message, null, false, false);
        this.kind = kind;
        this.detail = detail;
    }

    public static CallException overloaded(String limit, Duration retryAfter) {
        long seconds = Math.max(1, retryAfter.plusMillis(999).toSeconds());
        return new CallException(
                Kind.OVERLOADED,
                limit + "; try again in " + Durations.format(Duration.ofSeconds(seconds)),
                Json.object().put(RETRY_AFTER, seconds));
    }

    public static CallException credentialsExpired() {
        return new CallException(Kind.UNAUTHENTICATED, "The caller's credentials are no longer valid; connect again");
    }

    public static CallException declined(String tool) {
        return new CallException(
                Kind.DECLINED,
                tool
                        + " was not run: the request for approval was declined. Do not try it again unless the user asks.");
    }

    public static CallException insufficientMemory(String subject, InsufficientMemoryException cause) {
        return new CallException(Kind.INSUFFICIENT_MEMORY, subject + " is " + cause.shortage());
    }

    /** Unwraps a future's failure. Anything unforeseen is logged here and leaves the process as a bare notice. */
    public static CallException from(Throwable failure) {
        Throwable cause = Futures.unwrap(failure);
        if (cause instanceof CallException known) {
            return known;
        }
        if (cause instanceof InsufficientMemoryException full) {
            return insufficientMemory("The data", full);
        }
        log.error("Unexpected failure", cause);
        return new CallException(Kind.INTERNAL, "The bridge failed unexpectedly; its log has the cause");
    }

    /** When a call that was past a limit is worth making again, in whole seconds. */
    public Duration retryAfter() {
        return Duration.ofSeconds(detail == null ? 1 : detail.path(RETRY_AFTER).longValue(1));
    }

    /** The wait that a source or a limit asked for; zero if none did. */
    public Duration askedToWait() {
        return detail != null && detail.has(RETRY_AFTER) ? retryAfter() : Duration.ZERO;
    }

    /** Whether the tool may have acted although no result came. */
    public boolean mayHaveRun() {
        return kind == Kind.TIMEOUT
                || kind == Kind.EXPIRED
                || kind == Kind.CANCELLED
                || kind == Kind.LOST
                || kind == Kind.INSUFFICIENT_MEMORY
                || kind == Kind.INTERNAL;
    }

    public Kind kind() {
        return kind;
    }

    public @Nullable ObjectNode detail() {
        return detail;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
