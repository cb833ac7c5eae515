package dev.toolbridge.internal.netty.outbound.mcp;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.cookie.ClientCookieDecoder;
import io.netty.handler.codec.http.cookie.ClientCookieEncoder;
import io.netty.handler.codec.http.cookie.Cookie;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The cookies of one connection to a server, by which a load balancer keeps a session on its node. Every request of a
 * connection goes to one origin, so {@code Domain} and {@code Secure} decide nothing.
 */
final class CookieJar {
    private static final int MAX_COOKIES = 32;
    private static final int MAX_COOKIE_CHARS = 4_096;
    private static final Pattern HEADER_OF_THE_PROTOCOL =
            Pattern.compile("mcp-.*|traceparent|tracestate", Pattern.CASE_INSENSITIVE);

    private record StoredCookie(Cookie cookie, long storedAt) {}

    private final Loop loop;
    private final @Nullable String configured;
    private final Map<String, StoredCookie> byName = new LinkedHashMap<>();

    /** A {@code Cookie} among {@code configuredHeaders} is sent as well. */
    CookieJar(Loop loop, Map<String, String> configuredHeaders) {
        this.loop = loop;
        this.configured = configuredHeaders.entrySet().stream()
                .filter(header -> HttpHeaderNames.COOKIE.contentEqualsIgnoreCase(header.getKey()))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(null);
    }

    /** Whether a request has headers of its caller's. A cookie in its response may stand for that caller, and must not be shared. */
    static boolean isPersonal(Map<String, String> requestHeaders) {
        return !requestHeaders.keySet().stream().allMatch(HEADER_OF_THE_PROTOCOL.asMatchPredicate());
    }

    void store(HttpHeaders response) {
        for (String header : response.getAll(HttpHeaderNames.SET_COOKIE)) {
            Cookie cookie = header.length() > MAX_COOKIE_CHARS ? null : ClientCookieDecoder.LAX.decode(header);
            if (cookie != null && (byName.size() < MAX_COOKIES || byName.containsKey(cookie.name()))) {
                byName.put(cookie.name(), new StoredCookie(cookie, loop.nanoTime()));
            }
        }
    }

    /** {@code Path} is not heeded either, since a server behind a proxy does not know its own. */
    ClientRequest addTo(ClientRequest request) {
        if (byName.isEmpty()) {
            return request;
        }
        byName.values().removeIf(this::hasExpired);
        String stored = ClientCookieEncoder.LAX.encode(
                byName.values().stream().map(StoredCookie::cookie).toList());
        return stored == null
                ? request
                : request.header(HttpHeaderNames.COOKIE, configured == null ? stored : configured + "; " + stored);
    }

    private boolean hasExpired(StoredCookie stored) {
        long maxAge = stored.cookie().maxAge();
        return maxAge != Cookie.UNDEFINED_MAX_AGE
                && Duration.ofNanos(loop.nanoTime() - stored.storedAt()).toSeconds() >= maxAge;
    }
}
