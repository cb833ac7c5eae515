package dev.toolbridge.internal.netty.outbound.http;

import dev.toolbridge.internal.adapters.openapi.UrlText;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A URL with {@code {name}} where arguments go. They can stand only in the path and the query and are percent-encoded,
 * so they cannot change the host, and a value that could climb the path is refused.
 */
public record UrlTemplate(HttpOrigin site, List<Piece> segments, List<Piece> queryParts) {
    private static final Pattern VARIABLE = Pattern.compile("\\{([^{}]+)}");
    private static final Pattern SHAPE = Pattern.compile("([a-zA-Z]+://[^/?#]*)([^?#]*)(?:\\?([^#]*))?(?:#.*)?");

    /** A path segment or a query parameter: its variables, and the texts before, between and after them. */
    record Piece(List<String> texts, List<String> variables) {
        static Piece of(String template) {
            return new Piece(
                    Stream.of(VARIABLE.split(template, -1))
                            .map(UrlText::literal)
                            .toList(),
                    VARIABLE.matcher(template)
                            .results()
                            .map(use -> use.group(1))
                            .toList());
        }

        @Nullable
        String firstAbsentFrom(ObjectNode arguments) {
            for (String variable : variables) {
                if (!arguments.hasNonNull(variable)) {
                    return variable;
                }
            }
            return null;
        }

        String expand(ObjectNode arguments) {
            String expanded = texts.get(0);
            for (int i = 0; i < variables.size(); i++) {
                expanded += UrlText.encode(UrlText.of(arguments.path(variables.get(i)))) + texts.get(i + 1);
            }
            return expanded;
        }
    }

    /** Throws {@link IllegalArgumentException} saying what is wrong, without quoting the URL. */
    public static UrlTemplate parse(String template) {
        Matcher shape = SHAPE.matcher(template);
        if (!shape.matches() || !template.toLowerCase(Locale.ROOT).startsWith("http")) {
            throw new IllegalArgumentException("it must start with http:// or https://");
        }
        if (shape.group(1).contains("{")) {
            throw new IllegalArgumentException("an argument may stand in the path or the query, but not in the host");
        }
        try {
            return new UrlTemplate(
                    HttpOrigin.of(new URI(VARIABLE.matcher(template).replaceAll("x"))),
                    pieces(shape.group(2).isEmpty() ? "/" : shape.group(2), "/"),
                    shape.group(3) == null ? List.of() : pieces(shape.group(3), "&"));
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException(e.getReason(), e);
        }
    }

    private static List<Piece> pieces(String text, String separator) {
        return Stream.of(text.split(separator, -1)).map(Piece::of).toList();
    }

    public List<String> variables() {
        return Stream.concat(segments.stream(), queryParts.stream())
                .flatMap(piece -> piece.variables().stream())
                .distinct()
                .toList();
    }

    /**
     * The path and the query, filled in. A query parameter whose argument is absent is left out.
     *
     * @param moreQuery further query parameters; a list repeats its key
     * @throws CallException for an argument that the path needs and cannot take
     */
    String target(ObjectNode arguments, ObjectNode moreQuery) {
        StringJoiner path = new StringJoiner("/");
        for (Piece segment : segments) {
            String absent = segment.firstAbsentFrom(arguments);
            if (absent != null) {
                throw UrlText.badPathArgument(absent, "is required");
            }
            String expanded = segment.expand(arguments);
            path.add(
                    segment.variables().isEmpty()
                            ? expanded
                            : UrlText.checkedSegment(
                                    expanded, segment.variables().get(0)));
        }
        StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
        for (Piece part : queryParts) {
            if (part.firstAbsentFrom(arguments) == null) {
                query.add(part.expand(arguments));
            }
        }
        moreQuery.forEachEntry((name, value) -> {
            for (JsonNode each : value.isArray() ? value : Json.array().add(value)) {
                if (!each.isNull()) {
                    query.add(UrlText.encode(name) + "=" + UrlText.encode(UrlText.of(each)));
                }
            }
        });
        return path.toString() + query;
    }

    /** The path and the query may hold secrets. */
    @Override
    public String toString() {
        return site.origin();
    }
}
