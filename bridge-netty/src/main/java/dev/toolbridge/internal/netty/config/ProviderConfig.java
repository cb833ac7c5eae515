package dev.toolbridge.internal.netty.config;

import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An entry of {@code providers}.
 *
 * @param baseUrl ends in the API's version
 * @param tokenFile holds a bearer token that something else renews
 * @param timeout how long one request may take
 * @param idleTimeout how long a stream may stay silent
 */
public record ProviderConfig(
        String name,
        String type,
        URI baseUrl,
        @Nullable String apiKey,
        @Nullable Path tokenFile,
        @Nullable OAuthConfig oauth,
        Map<String, String> headers,
        @Nullable Path caFile,
        Duration timeout,
        Duration idleTimeout) {

    /** Anything shorter is a placeholder, such as "none", and may well be a word of an ordinary message. */
    private static final int MIN_SECRET_LENGTH = 8;

    static ProviderConfig read(String name, Setting provider) {
        provider.only(
                "type",
                "models",
                "baseUrl",
                "apiKey",
                "tokenFile",
                "oauth",
                "headers",
                "caFile",
                "timeout",
                "idleTimeout");
        String key = provider.get("apiKey").text("").strip();
        if (!key.chars().allMatch(c -> c >= ' ' && c <= '~')) {
            throw provider.get("apiKey").invalid("may hold only printable ASCII, and no line break");
        }
        Setting tokenFile = provider.get("tokenFile");
        OAuthConfig oauth = OAuthConfig.readIfWritten(provider);
        if (Stream.of(!key.isEmpty(), tokenFile.isPresent(), oauth != null)
                        .filter(given -> given)
                        .count()
                > 1) {
            throw provider.invalid("may have only one of \"apiKey\", \"tokenFile\" and \"oauth\"");
        }
        String type = provider.get("type").choice("openai", "responses", "anthropic", "gemini");
        KnownProvider meant = KnownProvider.meantBy(name, provider.get("type").isPresent() ? type : null);
        boolean hasUrl = provider.get("baseUrl").isPresent();
        return new ProviderConfig(
                name,
                hasUrl || provider.get("type").isPresent() ? type : meant.type(),
                hasUrl ? provider.get("baseUrl").httpUrl() : meant.baseUrl(),
                key.isEmpty() ? null : key,
                tokenFile.isPresent() ? tokenFile.path() : null,
                oauth,
                provider.get("headers").headers(),
                provider.get("caFile").certificates(),
                provider.get("timeout").duration(Duration.ofMinutes(10)),
                provider.get("idleTimeout").duration(Duration.ofMinutes(5)));
    }

    public ProviderConfig withoutKey() {
        return new ProviderConfig(name, type, baseUrl, null, tokenFile, oauth, headers, caFile, timeout, idleTimeout);
    }

    public ProviderConfig withBasePath(String rawPath) {
        String query = baseUrl.getRawQuery() == null ? "" : "?" + baseUrl.getRawQuery();
        URI moved = URI.create(baseUrl.getScheme() + "://" + baseUrl.getRawAuthority() + rawPath + query);
        return new ProviderConfig(name, type, moved, apiKey, tokenFile, oauth, headers, caFile, timeout, idleTimeout);
    }

    /** A base URL may have a query of its own, such as Azure's {@code api-version}. */
    public URI url(String target) {
        String path = baseUrl.getRawPath().endsWith("/")
                ? baseUrl.getRawPath().substring(0, baseUrl.getRawPath().length() - 1)
                : baseUrl.getRawPath();
        String query = baseUrl.getRawQuery() == null ? "" : (target.contains("?") ? "&" : "?") + baseUrl.getRawQuery();
        return URI.create(baseUrl.getScheme() + "://" + baseUrl.getRawAuthority() + path + target + query);
    }

    /** What must not be passed on if the provider quotes it: the key, and whatever in the headers or query may be one. */
    public List<String> secrets() {
        Stream<String> inHeaders = headers.entrySet().stream()
                .filter(header -> !header.getKey().startsWith("anthropic-"))
                .map(header -> header.getValue().substring(header.getValue().indexOf(' ') + 1));
        return Stream.concat(Stream.of(apiKey, baseUrl.getRawQuery()), inHeaders)
                .filter(secret -> secret != null && secret.length() >= MIN_SECRET_LENGTH)
                .toList();
    }

    @Override
    public String toString() {
        return name;
    }
}
