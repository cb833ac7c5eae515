package dev.toolbridge.function;

import org.jspecify.annotations.Nullable;

/** A tool written in Java. Calls run concurrently, each on a thread of a pool, so it may block. */
@FunctionalInterface
public interface ToolFunction {
    /**
     * Runs one call.
     *
     * @return a string, which becomes text; a {@link java.util.concurrent.Future}, which is waited for; null if there
     *     is nothing to say; or anything else that Jackson can write, which becomes JSON text and structured content
     * @throws ToolException to fail with a message for the model
     * @throws Exception to fail with only the exception's type, since its message might hold secrets; the rest is logged
     */
    @Nullable
    Object call(FunctionCall call) throws Exception;
}
