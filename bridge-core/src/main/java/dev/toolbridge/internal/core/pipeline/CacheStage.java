package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.ForwardingListener;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Source;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Answers a repeated call from the same principal with its earlier result, for tools whose policy asks for that. */
final class CacheStage implements Stage {
    private static final long MAX_BYTES = 32L * 1024 * 1024;
    private static final int ENTRY_OVERHEAD_BYTES = 512;

    /** Everything that the source could tell two calls apart by. Arguments are equal in any order. */
    private record Key(
            Source source,
            String tool,
            ObjectNode arguments,
            ObjectNode meta,
            String principal,
            @Nullable Caller caller,
            List<@Nullable String> headers) {}

    private record Entry(ToolResult result, Duration timeToLive, int bytes) {}

    private final Loop loop;
    private @Nullable Cache<Key, Entry> cache;

    CacheStage(Loop loop) {
        this.loop = loop;
    }

    @Override
    public CompletableFuture<ToolResult> invoke(Invocation invocation, Invoker next) {
        Duration timeToLive = invocation.tool().policy().cacheTtl();
        // A glob may give a time to tools that write. A call that undoes, or may be undone, must still have happened.
        if (timeToLive.isZero()
                || invocation.undoing()
                || invocation.tool().policy().undo() != null) {
            return next.invoke(invocation);
        }
        CallContext context = invocation.context();
        ObjectNode resumption = context.listener().resumption();
        if (resumption != null && !resumption.isEmpty()) {
            return next.invoke(invocation);
        }
        Key key = key(invocation);
        Entry known = cache().getIfPresent(key);
        if (known != null) {
            return completedFuture(known.result());
        }
        QuestionDetector listener = new QuestionDetector(context.listener());
        return next.invoke(invocation.withContext(context.with(context.cancellation(), listener)))
                .thenApply(result -> {
                    if (!result.error() && !listener.wasAsked) {
                        cache().put(key, new Entry(result, timeToLive, weigh(key, result)));
                    }
                    return result;
                });
    }

    private static Key key(Invocation invocation) {
        Mount mount = invocation.tool().mount();
        String tool = invocation.tool().definition().name();
        CallContext context = invocation.context();
        List<@Nullable String> headers = new ArrayList<>();
        mount.forwardHeaders()
                .apply(tool)
                .forEach(name -> headers.add(context.outboundHeaders().get(name)));
        return new Key(
                mount.source(),
                tool,
                invocation.arguments(),
                Json.without(context.meta(), Propagation.TRACEPARENT, Propagation.TRACESTATE),
                context.principal().id(),
                mount.is(Mount.Trait.ISOLATED) ? context.caller() : null,
                headers);
    }

    private static int weigh(Key key, ToolResult result) {
        long bytes = (long) ENTRY_OVERHEAD_BYTES + Json.bytes(key.arguments()).length + Json.bytes(key.meta()).length;
        bytes += Json.bytes(result.extras()).length
                + (result.structured() == null ? 0 : Json.bytes(result.structured()).length);
        for (Content block : result.content()) {
            bytes += block.toString().length();
        }
        return (int) Math.min(bytes, Integer.MAX_VALUE);
    }

    private Cache<Key, Entry> cache() {
        if (cache == null) {
            cache = Caffeine.newBuilder()
                    .executor(Runnable::run)
                    .ticker(loop::nanoTime)
                    .maximumWeight(MAX_BYTES)
                    .weigher((Key key, Entry entry) -> entry.bytes())
                    .expireAfter(Expiry.writing((Key key, Entry entry) -> entry.timeToLive()))
                    .build();
        }
        return cache;
    }

    /** A result that depended on the caller's answers is not the result of its arguments. */
    private static final class QuestionDetector extends ForwardingListener {
        boolean wasAsked;

        QuestionDetector(CallListener next) {
            super(next);
        }

        @Override
        public CompletableFuture<ObjectNode> ask(Question question) {
            wasAsked = true;
            return super.ask(question);
        }
    }
}
