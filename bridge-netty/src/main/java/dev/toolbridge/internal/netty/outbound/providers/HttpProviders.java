package dev.toolbridge.internal.netty.outbound.providers;

import dev.toolbridge.internal.core.toolloop.Provider;
import dev.toolbridge.internal.core.toolloop.Providers;
import dev.toolbridge.internal.netty.config.ProviderConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.outbound.oauth.ProtectedServer;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** The providers of one config. */
public final class HttpProviders implements Providers {
    private final Map<String, HttpProvider> byName = new LinkedHashMap<>();

    public HttpProviders(NettyLoop loop, JsonLimits limits, Map<String, ProviderConfig> configs) {
        configs.forEach((name, config) -> byName.put(name, new HttpProvider(loop, limits, config)));
    }

    /** Empty for a provider without {@code oauth}. */
    public static Optional<ProtectedServer> protectedServer(ProviderConfig provider) {
        return Optional.ofNullable(provider.oauth())
                .map(oauth -> new ProtectedServer(
                        provider.name(), provider.baseUrl(), provider.headers(), provider.caFile(), oauth));
    }

    @Override
    public Map<String, Provider> byName() {
        return Collections.unmodifiableMap(byName);
    }

    @Override
    public void close() {
        byName.values().forEach(HttpProvider::close);
    }
}
