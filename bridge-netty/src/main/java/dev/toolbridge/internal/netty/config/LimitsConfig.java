package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.json.JsonReader;

/** The {@code limits} section. */
public record LimitsConfig(int maxBodyBytes, int maxJsonDepth, int maxConcurrentCalls) {
    static LimitsConfig read(Setting limits) {
        limits.only("maxBodyBytes", "maxJsonDepth", "maxConcurrentCalls");
        return new LimitsConfig(
                limits.get("maxBodyBytes").number(32 * 1024 * 1024, 256, 1024 * 1024 * 1024),
                limits.get("maxJsonDepth").number(JsonReader.DEFAULT_MAX_DEPTH, 4, 1_000),
                limits.get("maxConcurrentCalls").number(20_000, 1, 1_000_000));
    }
}
