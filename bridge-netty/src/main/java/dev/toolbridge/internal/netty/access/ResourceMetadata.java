package dev.toolbridge.internal.netty.access;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.config.AccessConfig;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import io.netty.handler.codec.http.HttpMethod;
import java.net.URI;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** OAuth protected-resource metadata (RFC 9728), from which an MCP host learns where to sign in. */
final class ResourceMetadata implements Endpoint {
    static final String PATH = "/.well-known/oauth-protected-resource";

    private final Supplier<AccessConfig.@Nullable Jwt> config;

    ResourceMetadata(Supplier<AccessConfig.@Nullable Jwt> config) {
        this.config = config;
    }

    static String url(AccessConfig.Jwt jwt, Exchange exchange) {
        return URI.create(resource(jwt, exchange))
                .resolve(exchange.pathPrefix() + PATH)
                .toString();
    }

    /** The audience is the bridge's public address where it is a URL, which holds behind a proxy too. */
    private static String resource(AccessConfig.Jwt jwt, Exchange exchange) {
        return jwt.audience().matches("https?://[\\w.:\\[\\]-]+(/[\\w./~-]*)?")
                ? jwt.audience()
                : exchange.origin() + exchange.pathPrefix();
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    public boolean isOpen() {
        return true;
    }

    @Override
    public void serve(Exchange exchange) {
        AccessConfig.Jwt jwt = config.get();
        if (jwt == null) {
            throw new HttpError(404, "This bridge takes no OAuth tokens");
        }
        ObjectNode metadata = Json.object().put("resource", resource(jwt, exchange));
        metadata.putArray("authorization_servers").add(jwt.issuer());
        metadata.putArray("bearer_methods_supported").add("header");
        Stream.concat(jwt.scopes().stream(), jwt.grants().keySet().stream())
                .distinct()
                .forEach(metadata.putArray("scopes_supported")::add);
        exchange.respond(200, metadata);
    }
}
