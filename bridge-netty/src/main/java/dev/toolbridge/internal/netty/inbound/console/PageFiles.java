package dev.toolbridge.internal.netty.inbound.console;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.inbound.ETaggedBody;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Serves the page from the jar, reading each file when it is first asked for. */
final class PageFiles implements Endpoint {
    private static final String PAGE = "index.html";
    /** Shared with {@code toolbridge init}. */
    private static final String CLIENTS = "clients.json";

    private static final Pattern ASSET = Pattern.compile("[a-z-]+\\.(js|css|svg)");
    private static final Map<String, String> MEDIA_TYPES = Map.of(
            "html",
            "text/html",
            "js",
            "text/javascript",
            "css",
            "text/css",
            "svg",
            "image/svg+xml",
            "json",
            "application/json");

    /** With no Trusted Types policy allowed, the browser refuses to read any string as markup or code. */
    private static final String POLICY =
            "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data:; "
                    + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    private final Loop loop;
    private final Map<String, ETaggedBody> files = new HashMap<>();

    PageFiles(Loop loop) {
        this.loop = loop;
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET, HttpMethod.HEAD);
    }

    @Override
    public boolean isOpen() {
        return true;
    }

    @Override
    public void serve(Exchange exchange) {
        String asked = exchange.pathParameter();
        if (!asked.isEmpty() && !asked.equals(CLIENTS) && !ASSET.matcher(asked).matches()) {
            throw missing();
        }
        String path = exchange.target().replaceFirst("\\?.*", "");
        if (asked.isEmpty() && exchange.source() != null && !path.endsWith("/")) {
            // The page's own paths are relative. So is this one, since a proxy may have added a prefix.
            exchange.setHeader(HttpHeaderNames.LOCATION, "." + path.substring(path.lastIndexOf('/')) + "/");
            exchange.respond(307);
            return;
        }
        String name = asked.isEmpty() ? PAGE : asked;
        ETaggedBody known = files.get(name);
        exchange.then(known == null ? loop.offload(() -> read(name)) : completedFuture(known), file -> {
            files.put(name, file);
            exchange.setHeader(HttpHeaderNames.CONTENT_SECURITY_POLICY, POLICY);
            exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, "no-cache");
            exchange.setHeader("X-Content-Type-Options", "nosniff");
            file.send(exchange, MEDIA_TYPES.get(name.substring(name.indexOf('.') + 1)) + "; charset=utf-8");
        });
    }

    private static ETaggedBody read(String name) throws IOException {
        try (InputStream in = PageFiles.class.getResourceAsStream(
                name.equals(CLIENTS) ? "/dev/toolbridge/internal/netty/" + name : name)) {
            if (in == null) {
                throw missing();
            }
            return ETaggedBody.of(in.readAllBytes());
        }
    }

    private static HttpError missing() {
        return new HttpError(404, "The console has no such file; its page is at /");
    }
}
