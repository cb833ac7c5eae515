package dev.toolbridge.function;

import tools.jackson.databind.node.ObjectNode;

/** One call to a {@link ToolFunction}. Usable from any thread. Only Toolbridge implements it, and may add methods. */
public interface FunctionCall {
    /** Returns the arguments, which are valid under the function's schema. They are the function's own to change. */
    ObjectNode arguments();

    /**
     * Tells a caller that asked for progress how far the work is.
     *
     * @param done how much is done, which must grow with each report
     * @param total how much there is in all, or 0 if that is not known
     * @param message for people; may be empty
     */
    void reportProgress(long done, long total, String message);

    /** Returns whether the call was cancelled or timed out. The function's thread is also interrupted then. */
    boolean isCancelled();
}
