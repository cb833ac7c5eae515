package dev.toolbridge.internal.netty.net;

import dev.toolbridge.internal.core.call.Loop;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/**
 * Looks host names up through the operating system, which may block for a long time. So each name that is being looked
 * up has a thread of its own, and all who want it meanwhile share the answer.
 */
final class NameLookups {
    interface Resolver {
        InetAddress[] resolve(String host) throws UnknownHostException;
    }

    private final Loop loop;
    private final Resolver resolver;
    private final Executor threads = Executors.newCachedThreadPool(new DefaultThreadFactory("toolbridge-lookup", true));
    private final Map<String, CompletableFuture<List<InetAddress>>> pending = new HashMap<>();

    NameLookups(Loop loop, Resolver resolver) {
        this.loop = loop;
        this.resolver = resolver;
    }

    CompletableFuture<List<InetAddress>> lookUp(String host) {
        loop.assertInLoop();
        return pending.computeIfAbsent(
                host,
                first -> CompletableFuture.supplyAsync(() -> resolve(host), threads)
                        .whenCompleteAsync((addresses, failure) -> pending.remove(host), loop));
    }

    private List<InetAddress> resolve(String host) {
        try {
            return List.of(resolver.resolve(host));
        } catch (UnknownHostException e) {
            throw new CompletionException(e);
        }
    }
}
