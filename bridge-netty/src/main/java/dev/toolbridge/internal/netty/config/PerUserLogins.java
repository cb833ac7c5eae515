package dev.toolbridge.internal.netty.config;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What {@code oauth.perUser} demands of the rest of a config. */
final class PerUserLogins {
    private PerUserLogins() {}

    static Config checked(Config config, Setting root) {
        for (Setting holder : Stream.concat(
                        root.get("providers").entries().values().stream(), Stream.of(root.get("jwt")))
                .toList()) {
            if (holder.get("oauth").json().isObject()
                    && holder.get("oauth").get("perUser").flag(false)) {
                throw holder.get("oauth").get("perUser").invalid("is only for sources of tools");
            }
        }
        List<String> functions = config.functions().stream()
                .filter(function -> isPerUser(function.oauth()))
                .map(function -> function.tool().name())
                .toList();
        for (String name : functions) {
            if (config.hasSource(name)) {
                throw root.get("functions")
                        .invalid("the login of the function \"" + name
                                + "\" would have the name of a source; rename one");
            }
        }
        boolean used = !functions.isEmpty()
                || config.services().stream().anyMatch(service -> isPerUser(service.oauth()))
                || config.mcpServers().stream()
                        .anyMatch(server ->
                                server.address() instanceof McpServerConfig.Url url && isPerUser(url.oauth()));
        boolean allHaveKeys = config.access().jwt() == null && !config.access().isOpen();
        if (used && !allHaveKeys && config.store() != null && config.store().encryptionKey() == null) {
            throw root.get("store")
                    .get("encryptionKey")
                    .invalid(
                            "is missing; \"oauth.perUser\" needs it to encrypt the logins of users who have no API key");
        }
        return config;
    }

    private static boolean isPerUser(@Nullable OAuthConfig oauth) {
        return oauth != null && oauth.perUser();
    }
}
