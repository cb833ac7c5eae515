package dev.toolbridge.internal.netty.outbound.mcp;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.Credentials;
import dev.toolbridge.internal.netty.outbound.oauth.Authorizer;
import dev.toolbridge.internal.netty.outbound.oauth.ProtectedServer;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * A remote server that may want OAuth. It gives the server's transports their credentials, tells the catalog when a login
 * is needed, and connects as soon as there is one. Until the server asks or the config says so, it adds nothing.
 */
final class OAuthSource implements Source, Credentials {
    private static final CompletableFuture<String> NO_AUTHORIZATION = completedFuture("");

    private final NettyLoop loop;
    private final String name;
    private final McpServerConfig.Url address;
    private final OAuthConfig oauth;
    private final Function<Credentials, Source> sources;
    private @Nullable Generation generation;
    private @Nullable Authorizer authorizer;
    private @Nullable Offering offering;
    /** Why the server shuts us out. It explains a failure better than what the last transport to be tried made of it. */
    private @Nullable String lockout;

    private boolean closed;

    OAuthSource(
            NettyLoop loop,
            String name,
            McpServerConfig.Url address,
            OAuthConfig oauth,
            Function<Credentials, Source> sources) {
        this.loop = loop;
        this.name = name;
        this.address = address;
        this.oauth = oauth;
        this.sources = sources;
    }

    @Override
    public void start(Listener listener) {
        if (oauth.written()) {
            beginOAuth();
        }
        generation = new Generation(sources.apply(this), listener);
        generation.source.start(generation);
    }

    private void beginOAuth() {
        if (authorizer == null && !closed) {
            authorizer = new Access().authorizer();
        }
    }

    @Override
    public CompletableFuture<String> authorization() {
        return authorizer == null ? NO_AUTHORIZATION : authorizer.authorization();
    }

    @Override
    public @Nullable CompletableFuture<?> review(HttpResponse response, String sent, int repeats) {
        if (isChallenge(response)) {
            beginOAuth();
        }
        return authorizer == null ? null : authorizer.review(response, sent, repeats);
    }

    static boolean isChallenge(HttpResponse response) {
        int status = response.status().code();
        return status == 401 || (status == 403 && response.headers().contains(HttpHeaderNames.WWW_AUTHENTICATE));
    }

    private Generation current() {
        return requireNonNull(generation);
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        return current().source.call(tool, arguments, context);
    }

    @Override
    public CompletableFuture<ObjectNode> fetch(Fetch what, ObjectNode params, CallContext context) {
        return current().source.fetch(what, params, context);
    }

    @Override
    public CompletableFuture<Void> watch(String uri, Caller caller, Cancellation until, Consumer<ObjectNode> updates) {
        return current().source.watch(uri, caller, until, updates);
    }

    @Override
    public List<String> warnings() {
        return generation == null ? List.of() : generation.source.warnings();
    }

    @Override
    public void revalidate() {
        if (generation != null) {
            generation.source.revalidate();
        }
    }

    @Override
    public CompletableFuture<Void> close() {
        closed = true;
        CompletableFuture<Void> disconnected = generation == null ? completedFuture(null) : generation.source.close();
        return disconnected.thenCompose(done -> authorizer == null ? completedFuture(null) : authorizer.close());
    }

    /** One life of the source within. What it says after it has been replaced is dropped. */
    private final class Generation implements Listener {
        final Source source;
        final Listener listener;
        boolean failing;

        Generation(Source source, Listener listener) {
            this.source = source;
            this.listener = listener;
        }

        @Override
        public void offer(Offering offered) {
            if (equals(generation)) {
                offering = offered;
                lockout = null;
                failing = false;
                listener.offer(offered);
            }
        }

        @Override
        public void fail(String reason) {
            if (equals(generation)) {
                failing = true;
                listener.fail(requireNonNullElse(lockout, reason));
                lockout = null;
            }
        }
    }

    /** A class of its own, so that nothing of OAuth is loaded before it is needed. */
    private final class Access implements Authorizer.AccessObserver {
        private boolean reported;

        Authorizer authorizer() {
            return Authorizer.shared(loop, new ProtectedServer(name, address, oauth), this);
        }

        @Override
        public void lockedOut(String reason, boolean entirely) {
            lockout = reason;
            // Otherwise the server may be keeping only some of its tools from us.
            if (entirely && offering != null && !closed) {
                reported = true;
                current().listener.fail(reason);
            }
        }

        @Override
        public void admitted() {
            lockout = null;
            if (reported && offering != null && !current().failing && !closed) {
                current().listener.offer(offering);
            }
            reported = false;
        }

        /** A source that has never worked has no calls to lose, so it starts afresh rather than wait out its backoff. */
        @Override
        public void loggedIn() {
            admitted();
            if (offering == null && !closed) {
                Generation old = current();
                start(old.listener);
                old.source.close();
            }
        }
    }
}
