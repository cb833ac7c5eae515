package dev.toolbridge.internal.core.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import com.github.benmanes.caffeine.cache.RemovalCause;
import dev.toolbridge.internal.core.access.FairLru;
import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.ForwardingListener;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.TreeSize;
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
    static final long MAX_BYTES =
            Math.min(32L * 1024 * 1024, Runtime.getRuntime().maxMemory() / 16);
    private static final int ENTRY_OVERHEAD_BYTES = 512;

    /** Everything that the source could tell two calls apart by. Arguments are equal in any order. */
    private record Key(
            Source source,
            String tool,
            ObjectNode arguments,
            ObjectNode meta,
            User user,
            @Nullable Caller caller,
            List<@Nullable String> headers) {}

    private record Entry(ToolResult result, Duration timeToLive) {}

    private final Loop loop;
    private final FairLru<Key> evictionOrder = new FairLru<>();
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
            evictionOrder.touch(key);
            return completedFuture(known.result());
        }
        QuestionDetector listener = new QuestionDetector(context.listener());
        return next.invoke(invocation.withContext(context.with(context.cancellation(), listener)))
                .thenApply(result -> {
                    if (!result.error() && !listener.wasAsked) {
                        keep(key, new Entry(result, timeToLive));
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
                .values()
                .forEach(name -> headers.add(context.outboundHeaders().get(name)));
        return new Key(
                mount.source(),
                tool,
                invocation.arguments(),
                Json.without(context.meta(), Propagation.TRACEPARENT, Propagation.TRACESTATE),
                context.principal().user(),
                mount.is(Mount.Trait.ISOLATED) ? context.caller() : null,
                headers);
    }

    /** When the cache is full, the principal that holds most makes room, so that none can wash out another's results. */
    private void keep(Key key, Entry entry) {
        long bytes = ENTRY_OVERHEAD_BYTES
                + TreeSize.weigh(key.arguments())
                + TreeSize.weigh(key.meta())
                + MemoryStage.weigh(entry.result());
        if (bytes > MAX_BYTES) {
            return;
        }
        cache().put(key, entry);
        evictionOrder.put(key.user().id(), key, bytes);
        while (evictionOrder.totalWeight() > MAX_BYTES) {
            Key oldest = evictionOrder.evictionCandidates().iterator().next();
            evictionOrder.remove(oldest);
            cache().invalidate(oldest);
        }
    }

    void forget(String principalId) {
        if (cache != null) {
            List<Key> own = cache.asMap().keySet().stream()
                    .filter(key -> key.user().id().equals(principalId))
                    .toList();
            own.forEach(evictionOrder::remove);
            cache.invalidateAll(own);
        }
    }

    private Cache<Key, Entry> cache() {
        if (cache == null) {
            cache = Caffeine.newBuilder()
                    .executor(Runnable::run)
                    .ticker(loop::nanoTime)
                    .evictionListener((@Nullable Key key, @Nullable Entry entry, RemovalCause expired) ->
                            evictionOrder.remove(requireNonNull(key)))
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

        @Override
        public <T> CompletableFuture<T> waitForPerson(CompletableFuture<T> answer) {
            wasAsked = true;
            return super.waitForPerson(answer);
        }
    }
}
