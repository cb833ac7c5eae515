package dev.toolbridge.internal.netty.outbound.functions;

import dev.toolbridge.function.FunctionCall;
import dev.toolbridge.function.ToolException;
import dev.toolbridge.function.ToolFunction;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.netty.outbound.http.ToolHandler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** A function of the embedding program. It runs off the loop, and is interrupted when its call is cancelled. */
final class JavaFunction implements ToolHandler {
    static final int MAX_THREADS = 256;

    private static final Logger log = LoggerFactory.getLogger(JavaFunction.class);

    private final Loop loop;
    private final ExecutorService threads;
    private final String name;
    private final ToolFunction function;

    JavaFunction(Loop loop, ExecutorService threads, String name, ToolFunction function) {
        this.loop = loop;
        this.threads = threads;
        this.name = name;
        this.function = function;
    }

    @Override
    public CompletableFuture<ToolResult> call(ObjectNode arguments, CallContext context) {
        CompletableFuture<ToolResult> outcome = new CompletableFuture<>();
        Call call = new Call(arguments, context.listener());
        Future<?> running = threads.submit(() -> {
            ToolResult result = run(call);
            loop.execute(() -> outcome.complete(result));
        });
        context.cancellation().onCancel(cause -> {
            call.cancelled = true;
            running.cancel(true);
            outcome.completeExceptionally(cause);
        });
        return outcome;
    }

    private ToolResult run(Call call) {
        try {
            // The function may change its copy. A large one takes a while to make, so not on the loop.
            call.arguments = call.arguments.deepCopy();
            Object value = function.call(call);
            return toResult(value instanceof Future<?> later ? later.get() : value);
        } catch (Throwable thrown) {
            Throwable failure = Futures.unwrap(thrown);
            if (failure instanceof ToolException forModel) {
                return ToolResult.failure(String.valueOf(forModel.getMessage()));
            }
            if (!call.cancelled) {
                log.warn("Function {} threw", name, failure);
            }
            return ToolResult.failure("Function " + name + " failed with "
                    + failure.getClass().getSimpleName() + "; the bridge's log has the cause");
        }
    }

    private static ToolResult toResult(@Nullable Object value) {
        if (value == null) {
            return ToolResult.text("Done");
        }
        if (value instanceof CharSequence text) {
            return ToolResult.text(text.toString());
        }
        // Written and read again, so that the result is plain JSON and the function keeps no hold on it.
        return ToolResult.json(JsonReader.DEFAULT.read(
                value instanceof JsonNode tree
                        ? Json.bytes(tree)
                        : JsonMapper.shared().writeValueAsBytes(value)));
    }

    private final class Call implements FunctionCall {
        private volatile ObjectNode arguments;
        private final CallListener listener;
        private volatile boolean cancelled;

        Call(ObjectNode arguments, CallListener listener) {
            this.arguments = arguments;
            this.listener = listener;
        }

        @Override
        public ObjectNode arguments() {
            return arguments;
        }

        @Override
        public void reportProgress(long done, long total, String message) {
            ObjectNode progress = Json.object().put("progress", done);
            if (total > 0) {
                progress.put("total", total);
            }
            if (!message.isEmpty()) {
                progress.put("message", message);
            }
            loop.execute(() -> listener.progress(progress));
        }

        @Override
        public boolean isCancelled() {
            return cancelled;
        }
    }
}
