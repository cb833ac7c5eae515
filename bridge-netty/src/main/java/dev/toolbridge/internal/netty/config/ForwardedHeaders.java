package dev.toolbridge.internal.netty.config;

import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Reads a source's {@code forwardHeaders}: a list of names, or a map from the caller's name for a header to the source's. */
final class ForwardedHeaders {
    private static final List<String> CREDENTIALS =
            List.of("authorization", "proxy-authorization", "x-api-key", "cookie");
    private static final Pattern OF_THE_HOP = Pattern.compile(
            "host|connection|upgrade|te|expect|accept(-encoding)?|transfer-encoding|content-.*|mcp-.*|last-event-id|proxy-authorization");

    private ForwardedHeaders() {}

    /** The source's name for each header, by the caller's. One that the source's {@code headers} set is left out. */
    static Map<String, String> read(Setting source) {
        Setting setting = source.get("forwardHeaders");
        Map<String, String> names = new LinkedHashMap<>();
        if (setting.json().isObject()) {
            Set<String> taken = new HashSet<>();
            setting.entries().forEach((from, to) -> {
                names.put(callersName(from, to), forwardable(to.text(), to));
                if (!taken.add(to.text().toLowerCase(Locale.ROOT))) {
                    throw to.invalid("another header already goes on under that name");
                }
            });
        } else {
            setting.elements().forEach(name -> names.put(callersName(name.text(), name), name.text()));
        }
        Set<String> fixed = source.get("headers").entries().keySet();
        names.values().removeIf(name -> fixed.stream().anyMatch(name::equalsIgnoreCase));
        return Collections.unmodifiableMap(names);
    }

    private static String callersName(String name, Setting where) {
        if (CREDENTIALS.contains(name.toLowerCase(Locale.ROOT))) {
            throw where.invalid(
                    "a caller's credentials are never passed on; give the source its own in \"headers\", or rename another header, as in {\"X-User-Token\": \"Authorization\"}");
        }
        return forwardable(name, where);
    }

    private static String forwardable(String name, Setting where) {
        String lowerCase = name.toLowerCase(Locale.ROOT);
        if (!lowerCase.matches("[a-z0-9_-]+") || OF_THE_HOP.matcher(lowerCase).matches()) {
            throw where.invalid("is not a header that can be passed on");
        }
        return name;
    }
}
