package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.PercentEncoding;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;

/**
 * How a parameter's value is written: OpenAPI's styles, which are those of RFC 6570 and four more.
 *
 * @param name OpenAPI's name for it, or {@code json} for a value that is written as JSON
 */
record Style(String name, boolean explode, boolean allowReserved) {
    static final Style JSON = new Style("json", false, false);

    private static final Set<String> KNOWN = Set.of(
            "simple",
            "label",
            "matrix",
            "form",
            "cookie",
            "spaceDelimited",
            "pipeDelimited",
            "tabDelimited",
            "deepObject");

    /** The reserved characters that cannot end a value or the query. */
    private static final Pattern HARMLESS = Pattern.compile("%(?:21|24|27|28|29|2A|2C|2F|3A|3F|40)");

    /** Reads a parameter, or the encoding of a form's field. A style that nobody knows counts as none. */
    static Style read(JsonNode declaration, String fallback) {
        String written = declaration.path("style").stringValue(fallback);
        String name = KNOWN.contains(written) ? written : fallback;
        return new Style(
                name,
                declaration.path("explode").booleanValue(name.equals("form") || name.equals("cookie")),
                declaration.path("allowReserved").booleanValue(false));
    }

    String inPath(String key, JsonNode value) {
        return switch (name) {
            case "label" -> "." + joined(value, explode ? "." : ",", UrlText::encode);
            case "matrix" ->
                pairs(key, value, UrlText::encode).stream()
                        .map(pair -> ";" + (pair.endsWith("=") ? pair.substring(0, pair.length() - 1) : pair))
                        .collect(Collectors.joining());
            default -> joined(value, encodedSeparator(), UrlText::encode);
        };
    }

    /** For a header, or a part of a multipart body. */
    String asText(JsonNode value) {
        return joined(value, separator(), text -> text);
    }

    private String separator() {
        return switch (name) {
            case "spaceDelimited" -> " ";
            case "tabDelimited" -> "\t";
            case "pipeDelimited" -> "|";
            default -> ",";
        };
    }

    private String encodedSeparator() {
        return separator().equals(",") ? "," : UrlText.encode(separator());
    }

    /** The encoded {@code key=value} pairs of a query, a form or a cookie. */
    List<String> inPairs(String key, JsonNode value) {
        return pairs(key, value, allowReserved ? Style::encodeUnreserved : UrlText::encode);
    }

    private List<String> pairs(String key, JsonNode value, UnaryOperator<String> encode) {
        List<String> pairs = new ArrayList<>();
        String encodedKey = UrlText.encode(key);
        if (name.equals("deepObject")) {
            addDeep(encodedKey, value, encode, pairs);
        } else if (explode && value.isObject()) {
            // OpenAPI leaves a list in an object open, and servers that bind a query to an object read repeated keys.
            value.forEachEntry((field, member) -> {
                for (JsonNode each : member.isArray() ? member : List.of(member)) {
                    if (!each.isNull()) {
                        pairs.add(encode.apply(field) + "=" + encode.apply(UrlText.of(each)));
                    }
                }
            });
        } else if (explode || equals(JSON) || !value.isContainer()) {
            members(value, encode).forEach(member -> pairs.add(encodedKey + "=" + member));
        } else {
            pairs.add(encodedKey + "=" + joined(value, encodedSeparator(), encode));
        }
        return pairs;
    }

    /** OpenAPI defines one level. Deeper ones follow the brackets of Rails, PHP and qs. */
    private static void addDeep(String key, JsonNode value, UnaryOperator<String> encode, List<String> pairs) {
        if (value.isObject()) {
            value.forEachEntry(
                    (field, member) -> addDeep(key + "%5B" + UrlText.encode(field) + "%5D", member, encode, pairs));
        } else if (value.isArray()) {
            for (int i = 0; i < value.size(); i++) {
                addDeep(key + "%5B" + i + "%5D", value.get(i), encode, pairs);
            }
        } else if (!value.isNull()) {
            pairs.add(key + "=" + encode.apply(UrlText.of(value)));
        }
    }

    private String joined(JsonNode value, String separator, UnaryOperator<String> encode) {
        return String.join(separator, members(value, encode));
    }

    private List<String> members(JsonNode value, UnaryOperator<String> encode) {
        if (equals(JSON)) {
            return List.of(encode.apply(Json.text(value)));
        }
        List<String> members = new ArrayList<>();
        if (value.isObject()) {
            value.forEachEntry((key, member) -> {
                if (!member.isNull()) {
                    String text = encode.apply(UrlText.of(member));
                    members.addAll(
                            explode ? List.of(encode.apply(key) + "=" + text) : List.of(encode.apply(key), text));
                }
            });
            return members;
        }
        for (JsonNode member : value.isArray() ? value : List.of(value)) {
            if (!member.isNull()) {
                members.add(encode.apply(UrlText.of(member)));
            }
        }
        return members;
    }

    private static String encodeUnreserved(String text) {
        return HARMLESS.matcher(UrlText.encode(text))
                .replaceAll(escape -> Matcher.quoteReplacement(PercentEncoding.decode(escape.group())));
    }
}
