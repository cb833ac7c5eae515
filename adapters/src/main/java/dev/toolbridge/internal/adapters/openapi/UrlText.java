package dev.toolbridge.internal.adapters.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.PercentEncoding;
import java.net.URLEncoder;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/** Puts arguments in a URL so that they stay text there. */
public final class UrlText {
    /** Some servers decode a path before they resolve it, or drop what follows a semicolon, so encoding is not enough. */
    private static final Pattern CLIMBS = Pattern.compile("(?:^|[/\\\\])\\.\\.(?:$|[/\\\\;])");

    private static final Pattern ILLEGAL = Pattern.compile("[^\\w.~!$&'()*+,;=:@/?%-]+|%(?!\\p{XDigit}{2})");

    private UrlText() {}

    /** A string as it is, and anything else as JSON. */
    public static String of(JsonNode value) {
        return value.isString() ? value.stringValue() : Json.text(value);
    }

    public static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20").replace("*", "%2A");
    }

    /** A path or a query as its author wrote it, with only what no URL may hold encoded. */
    public static String literal(String text) {
        return ILLEGAL.matcher(text).replaceAll(found -> encode(found.group()));
    }

    /**
     * Returns an encoded path segment that holds {@code argument}.
     *
     * @throws CallException if it would lead to another path
     */
    public static String checkedSegment(String segment, String argument) {
        if (segment.isEmpty()
                || segment.equals(".")
                || CLIMBS.matcher(PercentEncoding.decode(segment)).find()) {
            throw badPathArgument(argument, "cannot be empty or \".\", or hold a \"..\" step");
        }
        return segment;
    }

    public static CallException badPathArgument(String argument, String rule) {
        return badArgument(argument, "goes in a URL's path, so it " + rule);
    }

    static CallException badArgument(String argument, String problem) {
        return new CallException(CallException.Kind.INVALID_ARGUMENTS, "The argument \"" + argument + "\" " + problem);
    }
}
