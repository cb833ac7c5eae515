package dev.toolbridge.internal.netty.outbound.oauth;

import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.net.Environment;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import java.io.File;
import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A server that takes OAuth tokens, as OAuth sees it.
 *
 * @param headers what it may want even for its metadata
 * @param announcedOrigin what it calls itself, if that is not where it is reached
 */
public record ProtectedServer(
        String name,
        URI url,
        Map<String, String> headers,
        @Nullable Path caFile,
        @Nullable HttpOrigin announcedOrigin,
        OAuthConfig oauth) {
    public ProtectedServer(String name, McpServerConfig.Url address, OAuthConfig oauth) {
        this(name, address.url(), address.headers(), address.caFile(), address.announcedOrigin(), oauth);
    }

    /** For a plain HTTP service. */
    public ProtectedServer(
            String name, URI url, Map<String, String> headers, @Nullable Path caFile, OAuthConfig oauth) {
        this(name, url, headers, caFile, null, oauth);
    }

    HttpOrigin site() {
        return HttpOrigin.of(url);
    }

    String origin() {
        return site().origin();
    }

    /** Empty for the root. */
    String path() {
        return Urls.withoutFinalSlash(url.getRawPath());
    }

    /** The canonical URI of RFC 8707, over HTTP even for a WebSocket. */
    String canonicalUri() {
        return origin() + path();
    }

    /** A URL that the server has named, as the bridge can reach it. */
    String reachable(String announced) {
        return site().replace(announcedOrigin, announced);
    }

    /** Whether {@code resource} names this server or a part of its site that contains it. */
    boolean isWithin(URI resource) {
        return HttpOrigin.of(resource).equals(site())
                && (path() + "/").startsWith(Urls.withoutFinalSlash(resource.getRawPath()) + "/");
    }

    /** One file for each name and URL, so that two entries can hold two accounts of one server. */
    Path tokenFile(Environment environment) {
        if (oauth.tokenFile() != null) {
            return oauth.tokenFile();
        }
        String home = environment.variables().get("HOME");
        String label = name.substring(0, Math.min(name.length(), 40)).replaceAll("[^\\w-]", "_");
        String digest = Digests.sha256Hex(name + "\n" + canonicalUri()).substring(0, 16);
        return Path.of(
                        home == null || home.isEmpty() ? System.getProperty("user.home") : home,
                        ".toolbridge",
                        "tokens",
                        label + "-" + digest + ".json")
                .toAbsolutePath();
    }

    /** Ends a message with the command that fixes what it describes, unless the caller can be asked to sign in. */
    OAuthException needsLogin(String problem) {
        if (oauth.perUser()) {
            return new OAuthException(problem, OAuthException.NEEDS_USER);
        }
        Path config = oauth.configFile();
        return new OAuthException(problem + "; run: toolbridge login " + shellWord(name)
                + (config == null ? "" : " --config " + shellWord(config.toString())));
    }

    private static String shellWord(String text) {
        if (text.matches("[\\w@+=:,./-]+")) {
            return text;
        }
        return File.separatorChar == '\\' ? '"' + text + '"' : "'" + text.replace("'", "'\\''") + "'";
    }

    @Override
    public String toString() {
        return name;
    }
}
