package dev.toolbridge.internal.netty.net.server;

import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import java.net.URI;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where clients reach the server, which a reverse proxy makes different from where it listens. Forwarding headers are
 * believed from anyone, since they only shape the links in the answer to the request that brought them.
 *
 * @param configured null to go by each request's headers
 */
public record PublicAddress(@Nullable URI configured, boolean tls) {
    private static final Pattern AUTHORITY = Pattern.compile("[\\w.:\\[\\]-]+");

    /** Nothing that could make a link lead to another site, or break out of a header or an event. */
    private static final Pattern SEGMENT = Pattern.compile("(?!\\.\\.?$)(?:[\\w.~:@+=-]|%\\p{XDigit}{2}){1,200}");

    private static final int MAX_PREFIX_LENGTH = 1_000;

    /** The origin and the prefix, for a call that has outlived its request. One that came over stdio has no headers, and is from this machine. */
    public String baseUrl(Function<String, @Nullable String> headers, int port) {
        HttpHeaders request = new DefaultHttpHeaders().set(HttpHeaderNames.HOST, "localhost:" + port);
        for (String name : List.of("Host", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Forwarded-Prefix")) {
            String value = headers.apply(name);
            if (value != null) {
                request.set(name, value);
            }
        }
        return origin(request) + prefix(request);
    }

    String origin(HttpHeaders request) {
        if (configured != null) {
            return configured.getScheme() + "://" + configured.getRawAuthority();
        }
        String host = first(request.get("X-Forwarded-Host", request.get(HttpHeaderNames.HOST, "")));
        boolean secure =
                first(request.get("X-Forwarded-Proto", tls ? "https" : "http")).equalsIgnoreCase("https");
        return (secure ? "https://" : "http://") + (AUTHORITY.matcher(host).matches() ? host : "localhost");
    }

    /** The value of the proxy that is nearest to the client. */
    private static String first(String list) {
        return list.split(",", 2)[0].strip();
    }

    /** Empty, or a path with no slash at its end. The prefixes of several proxies are joined, and a malformed one is ignored. */
    String prefix(HttpHeaders request) {
        if (configured != null) {
            return configured.getRawPath().replaceFirst("/+$", "");
        }
        if (!request.contains("X-Forwarded-Prefix")) {
            return "";
        }
        String given = String.join("/", request.getAll("X-Forwarded-Prefix"));
        List<String> segments = Stream.of(given.split("[/,]", -1))
                .map(String::strip)
                .filter(segment -> !segment.isEmpty())
                .toList();
        boolean usable =
                given.length() <= MAX_PREFIX_LENGTH && segments.stream().allMatch(SEGMENT.asMatchPredicate());
        return usable && !segments.isEmpty() ? "/" + String.join("/", segments) : "";
    }
}
