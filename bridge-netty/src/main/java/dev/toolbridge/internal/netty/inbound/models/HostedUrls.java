package dev.toolbridge.internal.netty.inbound.models;

import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.net.HostNames;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Comparator;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Tells which of a request's hosted MCP servers are the bridge or its sources. It never connects to any of them. */
final class HostedUrls {
    private static final Pattern OWN_PATH = Pattern.compile("(?:/servers/([^/]+))?/mcp");

    private final String origin;
    private final Map<String, URI> sourceUrls;
    private final Set<String> sources;

    /** {@code sources} are the names of those that the caller may know of. */
    HostedUrls(String origin, Map<String, URI> sourceUrls, Set<String> sources) {
        this.origin = origin;
        this.sourceUrls = sourceUrls;
        this.sources = sources;
    }

    ApiCall.@Nullable Target find(String label, @Nullable String url) {
        if (url == null) {
            return sources.contains(label) ? new ApiCall.Target(label) : null;
        }
        String wanted = normalized(url);
        Optional<String> named = sources.stream()
                .filter(name -> sourceUrls.containsKey(name)
                        && normalized(String.valueOf(sourceUrls.get(name))).equals(wanted))
                .min(Comparator.comparing((String name) -> !name.equals(label))
                        .thenComparing(Comparator.naturalOrder()));
        if (named.isPresent()) {
            return new ApiCall.Target(named.get());
        }
        String own = normalized(origin);
        Matcher path = OWN_PATH.matcher(wanted.startsWith(own) ? wanted.substring(own.length()) : "");
        if (!path.matches()) {
            return null;
        }
        if (path.group(1) != null && !sources.contains(path.group(1))) {
            throw new BadRequestException("The URL of the MCP server \"" + Excerpt.of(label)
                    + "\" is the bridge's, but there is no source named \"" + Excerpt.of(path.group(1)) + "\"");
        }
        return new ApiCall.Target(path.group(1));
    }

    /** Alike for the spellings of one address: case, the default port, the names of loopback, escapes and a last slash. */
    private static String normalized(String url) {
        try {
            URI uri = new URI(url);
            if (uri.getHost() == null || uri.getScheme() == null) {
                return url;
            }
            String scheme = uri.getScheme().toLowerCase(Locale.ROOT);
            String host = HostNames.isLoopback(uri.getHost())
                    ? "localhost"
                    : uri.getHost().toLowerCase(Locale.ROOT);
            int port = uri.getPort() >= 0 ? uri.getPort() : scheme.endsWith("s") && !scheme.equals("ws") ? 443 : 80;
            return scheme + "://" + host + ":" + port + uri.getPath().replaceFirst("/$", "")
                    + (uri.getQuery() == null ? "" : "?" + uri.getQuery());
        } catch (URISyntaxException malformed) {
            return url;
        }
    }
}
