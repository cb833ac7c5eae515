package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.model.ToolResult;
import org.jspecify.annotations.Nullable;

/** Sees every tool call begin and end, those that are refused too. Called on the loop, so it must be quick. */
public interface CallObserver {

    Observation begin(Invocation invocation);

    /** Sees a call that ended before it could enter the pipeline. */
    void refused(RefusedCall call, CallException cause);

    /** Sees what became of a call's request for approval. {@code by} names whoever answered. */
    default void decided(Invocation invocation, Decision decision, @Nullable String by) {}

    enum Decision {
        APPROVED,
        DECLINED,
        EXPIRED,
        WITHDRAWN
    }

    interface Observation {

        /** The W3C {@code traceparent} for the source, or null to pass on the caller's. */
        default @Nullable String traceparent() {
            return null;
        }

        /** For the pipeline to fill in, in place of {@code own}, which is the one that the caller gave. */
        default @Nullable Receipt receipt(@Nullable Receipt own) {
            return own;
        }

        /** Called once, with either a result or a failure. */
        void end(@Nullable ToolResult result, @Nullable CallException failure);
    }
}
