package dev.toolbridge.internal.netty.app;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.Inbound;
import dev.toolbridge.internal.core.pipeline.Pipeline;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.netty.config.AccessConfig;
import dev.toolbridge.internal.netty.config.StoreConfig;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.outbound.oauth.Logins;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Users' own logins, made on first use so that a bridge without them loads nothing of OAuth. Belongs to the loop. */
final class LazyLogins implements Supplier<Logins> {
    private final NettyLoop loop;
    private final @Nullable SharedStore shared;
    private final @Nullable String encryptionKey;
    private final Pipeline pipeline;

    private List<User> keyHolders = List.of();
    private AccessConfig.@Nullable Jwt jwt;
    private @Nullable Function<Inbound, String> baseUrl;
    private @Nullable Logins logins;

    LazyLogins(NettyLoop loop, @Nullable SharedStore shared, @Nullable StoreConfig store, Pipeline pipeline) {
        this.loop = loop;
        this.shared = shared;
        this.encryptionKey = store == null ? null : store.encryptionKey();
        this.pipeline = pipeline;
    }

    @Override
    public Logins get() {
        if (logins == null) {
            logins = new Logins(
                    loop,
                    shared,
                    encryptionKey,
                    pipeline::forgetResults,
                    inbound -> Optional.ofNullable(baseUrl).map(url -> url.apply(inbound)));
            logins.configure(keyHolders, jwt);
        }
        return logins;
    }

    void configure(List<User> newKeyHolders, AccessConfig.@Nullable Jwt newJwt) {
        keyHolders = newKeyHolders;
        jwt = newJwt;
        if (logins != null) {
            logins.configure(keyHolders, jwt);
        }
    }

    /** The routes are served from now on, at the address that {@code url} gives for a request. */
    void serveAt(Function<Inbound, String> url) {
        baseUrl = url;
    }
}
