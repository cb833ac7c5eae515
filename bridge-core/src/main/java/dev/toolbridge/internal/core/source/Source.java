package dev.toolbridge.internal.core.source;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import tools.jackson.databind.node.ObjectNode;

/** A provider of tools. Every method is called on the loop, returns at once, and completes its future on the loop. */
public interface Source {
    /** Starts connecting. From now until it is closed, the source reports to {@code listener}. */
    void start(Listener listener);

    /**
     * Runs one of the tools that this source offered, with arguments that have been validated. The source stops the
     * work, as far as it can, when the context is cancelled.
     *
     * @return the result, or a {@link CallException}
     */
    CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context);

    /** Serves a resource, a prompt or a completion, named in {@code params} as this source knows it. */
    default CompletableFuture<ObjectNode> fetch(Fetch what, ObjectNode params, CallContext context) {
        return failedFuture(new CallException(CallException.Kind.NOT_FOUND, "This source has only tools"));
    }

    /** Reports changes of a resource from when the future completes until {@code until} is signalled. */
    default CompletableFuture<Void> watch(String uri, Caller caller, Cancellation until, Consumer<ObjectNode> updates) {
        return failedFuture(new CallException(CallException.Kind.NOT_FOUND, "This source has only tools"));
    }

    /** Someone is reading the offering. A source that is not told of changes may take this as the cue to look. */
    default void revalidate() {}

    /** What is wrong with this source or its config, though it works. */
    default List<String> warnings() {
        return List.of();
    }

    /** Releases connections and processes. The future never fails. */
    default CompletableFuture<Void> close() {
        return completedFuture(null);
    }

    enum Fetch {
        RESOURCE,
        PROMPT,
        COMPLETION
    }

    /** Hears how a source is doing. */
    interface Listener {
        /** The source is working, and this is all that it offers now. */
        void offer(Offering offering);

        /** The source is not working, and will try again. What it offered stays listed. */
        void fail(String reason);
    }
}
