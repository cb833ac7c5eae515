package dev.toolbridge.internal.core.chat;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.FailureCodes;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Why a model gave no reply. The message is written for the client, and holds no secret. */
public final class ModelException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** What may still help. */
    public enum Remedy {
        RETRY,
        FALLBACK,
        NONE
    }

    private final int status;
    private final Remedy remedy;
    private final @Nullable Duration retryAfter;
    private final transient ObjectNode detail;
    private transient @Nullable WireForm wire;
    private transient @Nullable LoopReport report;
    private transient @Nullable Usage usage;

    public ModelException(int status, String message, Remedy remedy) {
        this(status, message, remedy, null, Json.object());
    }

    /** {@code detail} holds the error's {@code type}, {@code code} and {@code param}, where they are known. */
    public ModelException(int status, String message, Remedy remedy, @Nullable Duration retryAfter, ObjectNode detail) {
        super(message, null, false, false);
        this.status = status;
        this.remedy = remedy;
        this.retryAfter = retryAfter;
        this.detail = detail;
    }

    /** A request that cannot be served as it is. */
    public static ModelException badRequest(String message) {
        return new ModelException(400, message, Remedy.NONE);
    }

    /** The same failure with the provider's own error, for a client of its API. */
    public ModelException withWire(String newMessage, @Nullable WireForm error) {
        ModelException copy = new ModelException(status, newMessage, remedy, retryAfter, detail);
        copy.wire = error;
        copy.report = report;
        copy.usage = usage;
        return copy;
    }

    /** The same failure, of a reply that the provider bills all the same. */
    public ModelException withUsage(@Nullable Usage billed) {
        ModelException copy = withWire(getMessage(), wire);
        copy.usage = billed;
        return copy;
    }

    public @Nullable Usage usage() {
        return usage;
    }

    /** Whether the provider may have refused something in the request. Local servers say so with 404 and 500 too. */
    public boolean mayBeRefusal() {
        return wire != null && (status == 400 || status == 404 || status == 413 || status == 422 || status == 500);
    }

    /** The same failure as the end of a conversation. */
    public ModelException withReport(LoopReport work) {
        ModelException copy = withWire(getMessage(), wire);
        copy.report = work;
        return copy;
    }

    public @Nullable WireForm wire() {
        return wire;
    }

    /** Null until a model has been chosen. */
    public @Nullable LoopReport report() {
        return report;
    }

    /** A reply that broke off or makes no sense. */
    public static ModelException badReply(String message) {
        return new ModelException(502, message, Remedy.RETRY);
    }

    /** Whatever ended a conversation, as its client is to hear it. */
    public static ModelException from(Throwable failure) {
        if (Futures.unwrap(failure) instanceof ModelException known) {
            return known;
        }
        CallException cause = CallException.from(failure);
        int status = FailureCodes.httpStatus(cause);
        return new ModelException(
                status, cause.getMessage(), Remedy.NONE, status == 429 ? cause.retryAfter() : null, Json.object());
    }

    public static ModelException noSuchModel(String name, String advice) {
        return new ModelException(
                404,
                "There is no model \"" + Excerpt.of(name) + "\": " + advice,
                Remedy.NONE,
                null,
                Json.object().put("param", "model").put("code", "model_not_found"));
    }

    /** The HTTP status that the client gets. */
    public int status() {
        return status;
    }

    public Remedy remedy() {
        return remedy;
    }

    public @Nullable Duration retryAfter() {
        return retryAfter;
    }

    public ObjectNode detail() {
        return detail;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
