package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import java.net.URI;
import java.net.URLEncoder;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads and writes the URLs and forms of OAuth. */
final class Urls {
    private Urls() {}

    /** Null unless {@code text} is a URL that a {@link HttpOrigin} can be read from, and has no fragment. */
    static @Nullable URI parse(@Nullable String text) {
        try {
            URI url = URI.create(requireNonNullElse(text, ""));
            HttpOrigin.of(url);
            return url.getRawFragment() == null ? url : null;
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    static String withoutFinalSlash(String text) {
        return text.endsWith("/") ? text.substring(0, text.length() - 1) : text;
    }

    /** Servers differ on the final slash. Both spellings lead to the same metadata, so they are one issuer. */
    static boolean isSameIssuer(String one, String other) {
        return withoutFinalSlash(one).equals(withoutFinalSlash(other));
    }

    static String encode(String text) {
        return URLEncoder.encode(text, UTF_8);
    }

    static String form(Map<String, String> fields) {
        return fields.entrySet().stream()
                .map(field -> encode(field.getKey()) + "=" + encode(field.getValue()))
                .collect(Collectors.joining("&"));
    }
}
