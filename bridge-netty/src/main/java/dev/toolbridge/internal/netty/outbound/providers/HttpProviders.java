package dev.toolbridge.internal.netty.outbound.providers;

import dev.toolbridge.internal.core.toolloop.Provider;
import dev.toolbridge.internal.core.toolloop.Providers;
import dev.toolbridge.internal.netty.config.ProviderConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** The providers of one config. */
public final class HttpProviders implements Providers {
    private final Map<String, HttpProvider> byName = new LinkedHashMap<>();

    public HttpProviders(NettyLoop loop, JsonLimits limits, Map<String, ProviderConfig> configs) {
        configs.forEach((name, config) -> byName.put(name, new HttpProvider(loop, limits, config)));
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
