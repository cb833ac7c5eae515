package dev.toolbridge.internal.netty.outbound.mcp;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.Credentials;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponse;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Connects to a server without credentials, just as a bridge would, to see how it asks for a login. */
public final class ChallengeProbe implements Credentials, Source.Listener {
    private final CompletableFuture<Optional<HttpHeaders>> refusal = new CompletableFuture<>();

    private ChallengeProbe() {}

    /** The headers of the server's first challenge; empty if it lists its tools, or fails, without one. */
    public static CompletableFuture<Optional<HttpHeaders>> run(
            NettyLoop loop, JsonLimits limits, McpServerConfig config) {
        ChallengeProbe probe = new ChallengeProbe();
        Source source = McpSources.connectingWith(loop, limits, config, McpSources.newLog(config), probe);
        source.start(probe);
        return probe.refusal.thenComposeAsync(headers -> source.close().thenApply(closed -> headers), loop);
    }

    @Override
    public CompletableFuture<String> authorization() {
        return completedFuture("");
    }

    @Override
    public @Nullable CompletableFuture<?> review(HttpResponse response, String sent, int repeats) {
        if (OAuthSource.isChallenge(response)) {
            refusal.complete(Optional.of(response.headers()));
        }
        return null;
    }

    @Override
    public void offer(Offering offering) {
        refusal.complete(Optional.empty());
    }

    @Override
    public void fail(String reason) {
        refusal.complete(Optional.empty());
    }
}
