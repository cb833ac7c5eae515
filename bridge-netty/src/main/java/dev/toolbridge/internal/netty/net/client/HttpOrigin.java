package dev.toolbridge.internal.netty.net.client;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.netty.net.HostNames;
import java.net.URI;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A scheme, host and port: what connections are pooled by, and what credentials never leave. */
public record HttpOrigin(boolean secure, String host, int port) {
    private static final Pattern AUTHORITY = Pattern.compile("(\\[[0-9a-fA-F:.]+]|[\\w.-]+)(?::(\\d{1,5}))?");

    /** Throws {@link IllegalArgumentException} unless {@code url} is an http, https, ws or wss URL with a host. */
    public static HttpOrigin of(URI url) {
        String scheme = String.valueOf(url.getScheme()).toLowerCase(Locale.ROOT);
        boolean secure = scheme.equals("https") || scheme.equals("wss");
        if (!secure && !scheme.equals("http") && !scheme.equals("ws")) {
            throw new IllegalArgumentException("it must start with http://, https://, ws:// or wss://");
        }
        // Not URI.getHost(), which refuses the underscores in the names of containers.
        String authority = requireNonNullElse(url.getRawAuthority(), "");
        if (authority.contains("@")) {
            throw new IllegalArgumentException("it holds credentials; put them in an Authorization header");
        }
        Matcher parts = AUTHORITY.matcher(authority);
        int port = !parts.matches() ? 0 : parts.group(2) != null ? Integer.parseInt(parts.group(2)) : secure ? 443 : 80;
        if (port < 1 || port > 65_535) {
            throw new IllegalArgumentException("it has no valid host and port");
        }
        return new HttpOrigin(secure, parts.group(1).toLowerCase(Locale.ROOT), port);
    }

    /** {@code reference} resolved against {@code base}, or null if it is malformed or leads to another site. */
    public static @Nullable URI resolveWithin(URI base, String reference) {
        try {
            URI rooted = base.getRawPath().isEmpty() ? base.resolve("/") : base;
            // URI.resolve drops the last path segment before a bare query, against RFC 3986.
            URI resolved = rooted.resolve(reference.startsWith("?") ? rooted.getRawPath() + reference : reference);
            return of(resolved).equals(of(base)) ? resolved : null;
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    /** The origin of an absolute URL; null for any other text. */
    public static @Nullable HttpOrigin tryParse(@Nullable String url) {
        try {
            return of(URI.create(requireNonNullElse(url, "")));
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    /** {@code reference} with this origin in place of {@code alias}, if that is its origin. */
    public String replace(@Nullable HttpOrigin alias, String reference) {
        return alias == null || !alias.equals(tryParse(reference))
                ? reference
                : origin() + reference.replaceFirst("^[^/]*//[^/?#]*", "");
    }

    /** As in a {@code Host} header. A URL's path and query may hold secrets, so messages name only this. */
    public String authority() {
        return port == (secure ? 443 : 80) ? host : host + ":" + port;
    }

    /** The start of the site's HTTP URLs. */
    public String origin() {
        return (secure ? "https://" : "http://") + authority();
    }

    /** Goes by the name alone, and looks nothing up. */
    public boolean isLoopback() {
        return HostNames.isLoopback(host);
    }

    String bareHost() {
        return host.startsWith("[") ? host.substring(1, host.length() - 1) : host;
    }
}
