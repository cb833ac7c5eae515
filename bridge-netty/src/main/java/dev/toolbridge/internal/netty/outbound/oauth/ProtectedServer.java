package dev.toolbridge.internal.netty.outbound.oauth;

import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.net.Environment;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import java.io.File;
import java.net.URI;
import java.nio.file.Path;

/** A remote MCP server as OAuth sees it. */
public record ProtectedServer(String name, McpServerConfig.Url address, OAuthConfig oauth) {
    HttpOrigin site() {
        return HttpOrigin.of(address.url());
    }

    String origin() {
        return site().origin();
    }

    /** Empty for the root. */
    String path() {
        return Urls.withoutFinalSlash(address.url().getRawPath());
    }

    /** The canonical URI of RFC 8707, over HTTP even for a WebSocket. */
    String canonicalUri() {
        return origin() + path();
    }

    /** A URL that the server has named, as the bridge can reach it. */
    String reachable(String announced) {
        return site().replace(address.announcedOrigin(), announced);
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

    /** Ends a message with the command that fixes what it describes. */
    OAuthException needsLogin(String problem) {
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
