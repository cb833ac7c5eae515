package dev.toolbridge.internal.netty.outbound.oauth;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the {@code Bearer} challenge of a refusal says, if it has one. */
record Challenge(
        boolean insufficientScope,
        List<String> scopes,
        @Nullable String resourceMetadata) {
    /** A scheme, or a parameter with its value. Servers leave URLs unquoted, so a bare value runs to a comma or space. */
    private static final Pattern ITEM =
            Pattern.compile("(?s)([^\\s,=\"]++)(?:\\s*+=\\s*+(?:\"((?:[^\"\\\\]++|\\\\.)*+)\"|([^\\s,]*+)))?");

    static Challenge of(HttpHeaders headers) {
        Map<String, String> parameters = new HashMap<>();

        for (String header : headers.getAll(HttpHeaderNames.WWW_AUTHENTICATE)) {
            boolean inBearer = false;
            Matcher item = ITEM.matcher(header);
            while (item.find()) {
                String name = item.group(1).toLowerCase(Locale.ROOT);
                String value = item.group(2) != null ? item.group(2).replaceAll("(?s)\\\\(.)", "$1") : item.group(3);
                if (value == null) {
                    inBearer = name.equals("bearer");

                } else if (inBearer) {
                    parameters.putIfAbsent(name, value);
                }
            }
        }
        return new Challenge(
                "insufficient_scope".equals(parameters.get("error")),
                Scopes.parse(parameters.getOrDefault("scope", "")),
                parameters.get("resource_metadata"));
    }
}
