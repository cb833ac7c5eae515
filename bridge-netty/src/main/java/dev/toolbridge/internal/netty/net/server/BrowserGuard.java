package dev.toolbridge.internal.netty.net.server;

import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.net.HostNames;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Keeps web pages away from the bridge. A page on another site shows in {@code Origin}; one that has pointed its own
 * name at this machine (DNS rebinding) shows in {@code Host}.
 */
public final class BrowserGuard {
    private static final Pattern AUTHORITY = Pattern.compile("(\\[[0-9a-f:.]+]|[a-z0-9._-]+)(?::\\d{1,5})?");

    private final boolean checksHost;
    private final BooleanSupplier needsNoKey;
    private final Set<String> allowedHosts;
    private final Set<String> allowedOrigins;
    /** Nearly every request repeats the one before it. */
    private String lastGoodHost = "localhost";

    /** A server on other interfaces is reached under names that it cannot know, unless they are listed. */
    public BrowserGuard(
            boolean loopbackOnly, List<String> allowedHosts, List<String> allowedOrigins, BooleanSupplier needsNoKey) {
        this.needsNoKey = needsNoKey;
        this.checksHost = loopbackOnly || !allowedHosts.isEmpty();
        this.allowedHosts = lowerCase(allowedHosts);
        this.allowedOrigins = lowerCase(allowedOrigins);
    }

    private static Set<String> lowerCase(List<String> names) {
        return names.stream().map(name -> name.toLowerCase(Locale.ROOT)).collect(Collectors.toSet());
    }

    void check(HttpHeaders headers) {
        String host = headers.get(HttpHeaderNames.HOST, "");
        if (checksHost && !host.equals(lastGoodHost)) {
            String authority = host.toLowerCase(Locale.ROOT);
            String name = hostName(authority);
            if (!HostNames.isLoopback(name) && !allowedHosts.contains(name) && !allowedHosts.contains(authority)) {
                throw new HttpError(
                        403, "The Host \"" + Excerpt.of(host) + "\" is not allowed; list it in server.allowedHosts");
            }
            lastGoodHost = host;
        }
        String origin = headers.get(HttpHeaderNames.ORIGIN);
        if (origin != null && !allowsOrigin(origin.toLowerCase(Locale.ROOT), host)) {
            throw new HttpError(
                    403, "The Origin \"" + Excerpt.of(origin) + "\" is not allowed; list it in server.allowedOrigins");
        }
    }

    /** Lets a listed origin read the answer. Other pages on this machine may send requests, but are shown nothing. */
    void addCorsHeaders(HttpHeaders request, HttpHeaders response) {
        String origin = request.get(HttpHeaderNames.ORIGIN);
        if (origin == null || !allowedOrigins.contains(origin.toLowerCase(Locale.ROOT))) {
            return;
        }
        response.set(HttpHeaderNames.ACCESS_CONTROL_ALLOW_ORIGIN, origin)
                .set(HttpHeaderNames.ACCESS_CONTROL_EXPOSE_HEADERS, "*")
                .set(HttpHeaderNames.VARY, HttpHeaderNames.ORIGIN);
        if (request.contains(HttpHeaderNames.ACCESS_CONTROL_REQUEST_METHOD)) {
            response.set(HttpHeaderNames.ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, DELETE")
                    .set(
                            HttpHeaderNames.ACCESS_CONTROL_ALLOW_HEADERS,
                            request.get(HttpHeaderNames.ACCESS_CONTROL_REQUEST_HEADERS, "*"))
                    .set(HttpHeaderNames.ACCESS_CONTROL_MAX_AGE, "600");
        }
    }

    private boolean allowsOrigin(String origin, String host) {
        if (allowedOrigins.contains(origin)) {
            return true;
        }
        if (!origin.startsWith("http://") && !origin.startsWith("https://")) {
            return false;
        }
        String authority = origin.substring(origin.indexOf("//") + 2);
        // A page under an unchecked name may have pointed that name here, which gains it nothing where it needs a key.
        return HostNames.isLoopback(hostName(authority))
                || (authority.equalsIgnoreCase(host) && (checksHost || !needsNoKey.getAsBoolean()));
    }

    private static String hostName(String authority) {
        Matcher parts = AUTHORITY.matcher(authority);
        return parts.matches() ? parts.group(1) : "";
    }
}
