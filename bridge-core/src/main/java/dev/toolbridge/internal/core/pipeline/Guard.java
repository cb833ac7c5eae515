package dev.toolbridge.internal.core.pipeline;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.question.Subject;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** A stage that looks at neither arguments nor result, and so also applies to resources, prompts and completions. */
interface Guard extends Stage {
    /** What a request is for. */
    interface Target {
        Mount mount();

        String name();

        Duration timeout();

        /** What a person who is asked about it is shown. */
        default Subject subject() {
            return new Subject(mount().name(), name(), Json.object());
        }

        /** See {@link Invocation}. */
        boolean undoing();
    }

    <T> CompletableFuture<T> guard(
            Target target, CallContext context, Function<CallContext, CompletableFuture<T>> next);

    @Override
    @SuppressWarnings("ReferenceEquality") // Only saves a copy.
    default CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next) {
        CallContext given = invocation.context();
        return guard(
                invocation,
                given,
                context -> next.invoke(context == given ? invocation : invocation.withContext(context)));
    }
}
