package dev.toolbridge.internal.netty.config;

import java.time.Duration;

/** The {@code sessions} section. */
public record SessionsConfig(Duration idleTimeout, int max, Duration keepAlive, Duration reconnectWindow) {
    static SessionsConfig read(Setting sessions) {
        sessions.only("idleTimeout", "max", "keepAlive", "reconnectWindow");
        return new SessionsConfig(
                sessions.get("idleTimeout").duration(Duration.ofMinutes(30)),
                sessions.get("max").number(20_000, 1, 1_000_000),
                sessions.get("keepAlive").duration(Duration.ofSeconds(15)),
                sessions.get("reconnectWindow").duration(Duration.ofSeconds(10)));
    }
}
