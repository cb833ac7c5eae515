package dev.toolbridge.internal.netty.outbound.openapi;

import dev.toolbridge.internal.adapters.openapi.Description;
import dev.toolbridge.internal.adapters.openapi.Operation;
import dev.toolbridge.internal.netty.config.OpenApiConfig;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import java.net.URI;
import java.util.Locale;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where a service's calls go. The config's credentials go to one site, which no download can choose. */
record ServerUrls(OpenApiConfig config) {
    private static final Logger log = LoggerFactory.getLogger(ServerUrls.class);

    /** What OAuth tokens are for, unless only a description in a file says that. */
    Optional<URI> configuredResource() {
        return Optional.ofNullable(config.baseUrl())
                .or(() -> config.specIsFile()
                        ? Optional.empty()
                        : Optional.of(config.spec().resolve("/")));
    }

    URI resource(Description description) {
        return configuredResource().orElseGet(() -> resolved(description.server()));
    }

    /** Throws {@link IllegalArgumentException} for a server that is unusable, or may not have the credentials. */
    URI baseOf(Operation operation, Description description) {
        if (config.baseUrl() != null) {
            return config.baseUrl();
        }
        URI base = resolved(operation.route().server());
        if (!config.fixed().isEmpty()) {
            URI home = config.spec();
            if (config.specIsFile()) {
                home = description.server().isEmpty() ? base : resolved(description.server());
            }
            if (!HttpOrigin.of(base).equals(HttpOrigin.of(home))) {
                throw new IllegalArgumentException(
                        "its server is " + HttpOrigin.of(base).authority()
                                + ", and \"headers\", \"forwardHeaders\", \"oauth\" and \"query\" go there only if \"baseUrl\" says so");
            }
        }
        return base;
    }

    private URI resolved(String server) {
        try {
            URI from = config.spec().getRawPath().isEmpty() ? config.spec().resolve("/") : config.spec();
            URI url = from.resolve(server.isEmpty() ? "/" : server);
            HttpOrigin.of(url);
            if (url.getRawQuery() == null
                    && url.getRawFragment() == null
                    && url.getScheme().toLowerCase(Locale.ROOT).startsWith("http")) {
                return url;
            }
        } catch (IllegalArgumentException unusable) {
            log.debug("{}: a server's URL is of no use: {}", config.name(), unusable.getMessage());
        }
        throw new IllegalArgumentException("the description does not give its server's whole URL; set \"baseUrl\"");
    }
}
