package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.model.ToolResult;
import org.jspecify.annotations.Nullable;

/** Sees every tool call begin and end, those that are refused too. Called on the loop, so it must be quick. */
public interface CallObserver {

    Observation begin(Invocation invocation);

    /** Sees a call that ended before it could enter the pipeline. */
    void refused(RefusedCall call, CallException cause);

    interface Observation {

        /** The W3C {@code traceparent} for the source, or null to pass on the caller's. */
        default @Nullable String traceparent() {
            return null;
        }

        /** Called once, with either a result or a failure. */
        void end(@Nullable ToolResult result, @Nullable CallException failure);
    }
}
