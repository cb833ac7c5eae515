package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.json.TreeSize;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.concurrent.CompletableFuture;

/** Keeps the request's memory reserved while its call runs, and adds the result, which the request now holds too. */
final class MemoryStage implements Stage {
    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next) {
        Reservation memory = invocation.context().memory().retain();
        // A relay's result was added by the call that it led to. An undo must not fail over an answer that is dropped.
        boolean counts = !invocation.undoing() && !invocation.mount().is(Mount.Trait.RELAY);
        return next.invoke(invocation).whenComplete((result, failure) -> {
            try (memory) {
                if (failure == null && counts) {
                    memory.reserve(weigh(result));
                }
            } catch (InsufficientMemoryException e) {
                throw CallException.insufficientMemory(invocation.name() + " ran, but its result", e);
            }
        });
    }

    static long weigh(ToolResult result) {
        long bytes = TreeSize.weigh(result.extras())
                + (result.structured() == null ? 0 : TreeSize.weigh(result.structured()));
        for (Content block : result.content()) {
            bytes += TreeSize.weigh(block.extras());
            if (block instanceof Content.Text text) {
                bytes += TreeSize.weigh(text.text());
            } else if (block instanceof Content.Image image) {
                bytes += image.base64().length();
            } else if (block instanceof Content.Audio audio) {
                bytes += audio.base64().length();
            } else if (block instanceof Content.Link link) {
                bytes += link.uri().length() + link.name().length();
            } else if (block instanceof Content.Embedded resource) {
                bytes += TreeSize.weigh(resource.data()) + TreeSize.weigh(resource.resourceExtras());
            }
        }
        return bytes;
    }
}
