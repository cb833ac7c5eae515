package dev.toolbridge.internal.core.observe;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** How a tool call ended. The labels are part of the metrics, the audit lines and the spans. */
public enum Outcome {
    OK,
    TOOL_ERROR,
    NOT_FOUND,
    UNAUTHENTICATED,
    INVALID_ARGUMENTS,
    TIMEOUT,
    CANCELLED,
    UNAVAILABLE,
    OVERLOADED,
    LOST,
    REFUSED,
    CANNOT_ASK,
    SUSPENDED,
    INTERNAL,
    DECLINED,
    EXPIRED;

    static final int COUNT = values().length;

    public static Outcome of(@Nullable ToolResult result, @Nullable CallException failure) {
        if (failure == null) {
            return requireNonNull(result).error() ? TOOL_ERROR : OK;
        }
        return switch (failure.kind()) {
            case NOT_FOUND -> NOT_FOUND;
            case UNAUTHENTICATED -> UNAUTHENTICATED;
            case INVALID_ARGUMENTS -> INVALID_ARGUMENTS;
            case TIMEOUT -> TIMEOUT;
            case CANCELLED -> CANCELLED;
            case UNAVAILABLE -> UNAVAILABLE;
            case OVERLOADED, INSUFFICIENT_MEMORY -> OVERLOADED;
            case LOST -> LOST;
            case REFUSED -> REFUSED;
            case CANNOT_ASK -> CANNOT_ASK;
            case DECLINED -> DECLINED;
            case EXPIRED -> EXPIRED;
            case SUSPENDED -> SUSPENDED;
            case INTERNAL -> INTERNAL;
        };
    }

    /** A call that its caller gave up, or that stopped to ask something, has not failed. */
    public boolean isFailure() {
        return this != OK && this != CANCELLED && this != SUSPENDED;
    }

    /** Whether it says something about the source, and not only about the caller. */
    boolean isFailureOfSource() {
        return isFailure()
                && this != INVALID_ARGUMENTS
                && this != UNAUTHENTICATED
                && this != OVERLOADED
                && this != DECLINED
                && this != EXPIRED
                && this != CANNOT_ASK;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
