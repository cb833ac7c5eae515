package dev.toolbridge.internal.netty.outbound.http;

import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.model.Tool;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Fetches and reads the list of tools that an HTTP service publishes. */
public interface ToolLoader {
    /** A tool, and how to call it. */
    record Function(Tool tool, ToolHandler handler) {}

    /** The tools, why each broken entry is not among them, and what else the operator should know. */
    record Listing(List<Function> functions, Map<String, String> leftOut, List<String> warnings) {}

    /**
     * The tools, or nothing if they are still those that it last gave. Called on the loop. Fails with a {@code
     * CallException} if the list cannot be had, and with an {@link IllegalArgumentException} if it is of no use.
     *
     * @param cancellation says not to ask for any further document
     */
    CompletableFuture<Optional<Listing>> load(Cancellation cancellation);

    /** Why the tools that were loaded cannot be called just now, as for want of a token. Never fails. */
    CompletableFuture<Optional<String>> problem();

    CompletableFuture<Void> close();
}
