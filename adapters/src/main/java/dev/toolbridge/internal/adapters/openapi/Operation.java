package dev.toolbridge.internal.adapters.openapi;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One operation of an OpenAPI service: its tool, and the way from the tool's arguments to a request. */
public final class Operation {
    static final Pattern VARIABLE = Pattern.compile("\\{([^{}/]+)}");

    /**
     * Which arguments make the body.
     *
     * @param argument the one that holds it, or null if its fields are the arguments that are no parameters
     */
    record BodyBinding(Body body, @Nullable String argument, boolean required) {}

    /** A request, less its server. */
    public static final class Request {
        private final String target;
        private final Map<String, String> headers;
        private final byte @Nullable [] body;

        private Request(String target, Map<String, String> headers, byte @Nullable [] body) {
            this.target = target;
            this.headers = headers;
            this.body = body;
        }

        /** The encoded path, which starts with a slash, and the query. */
        public String target() {
            return target;
        }

        public Map<String, String> headers() {
            return headers;
        }

        public byte @Nullable [] body() {
            return body;
        }
    }

    private final Tool tool;
    private final Route route;
    private final List<String> segments;
    private final String fixedQuery;
    private final List<Parameter> parameters;
    private final Map<String, Parameter> inPath = new HashMap<>();
    private final String[] parameterArguments;
    private final @Nullable BodyBinding body;
    private final FixedParameters fixed;
    private final @Nullable String missingCredentials;

    /**
     * Where an operation is.
     *
     * @param server as the description gives it: perhaps relative, and empty if it gives none
     * @param accept the types of its answers, or empty
     */
    public record Route(String method, String path, String server, String accept) {}

    Operation(
            Tool tool,
            Route route,
            List<Parameter> parameters,
            @Nullable BodyBinding body,
            FixedParameters fixed,
            @Nullable String missingCredentials) {
        this.missingCredentials = missingCredentials;
        this.tool = tool;
        this.route = route;
        // Some descriptions tell two operations on one path apart by a fragment or a query.
        String[] pathAndQuery = route.path().replaceFirst("#.*", "").split("\\?", 2);
        this.segments = List.of(pathAndQuery[0].split("/", -1));
        this.fixedQuery = pathAndQuery.length == 1
                ? ""
                : Arrays.stream(pathAndQuery[1].split("&", -1))
                        .filter(pair -> !pair.contains("{"))
                        .map(UrlText::literal)
                        .collect(Collectors.joining("&"));
        this.parameters = List.copyOf(parameters);
        this.parameterArguments = parameters.stream().map(Parameter::argument).toArray(String[]::new);
        this.body = body;
        this.fixed = fixed;
        parameters.stream()
                .filter(parameter -> parameter.location() == Parameter.Location.PATH)
                .forEach(parameter -> inPath.put(parameter.name(), parameter));
    }

    public Tool tool() {
        return tool;
    }

    public Route route() {
        return route;
    }

    /** What the operation's security schemes ask for and the config does not give, and where to put it. */
    public @Nullable String missingCredentials() {
        return missingCredentials;
    }

    /** Throws {@link CallException} for an argument that cannot go where it belongs. */
    public Request request(ObjectNode arguments) {
        StringJoiner path = new StringJoiner("/");
        segments.forEach(segment -> path.add(expand(segment, arguments)));
        StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
        if (!fixedQuery.isEmpty()) {
            query.add(fixedQuery);
        }
        fixed.query().forEach((name, value) -> query.add(UrlText.encode(name) + "=" + UrlText.encode(value)));
        Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        if (!route.accept().isEmpty()) {
            headers.put("Accept", route.accept());
        }
        headers.putAll(fixed.headers());
        for (Parameter parameter : parameters) {
            JsonNode value = arguments.path(parameter.argument());
            if (value.isMissingNode() || value.isNull()) {
                continue;
            }
            switch (parameter.location()) {
                case QUERY -> pairs(parameter, arguments).forEach(query::add);
                case COOKIE ->
                    pairs(parameter, arguments).forEach(pair -> headers.merge("Cookie", pair, (a, b) -> a + "; " + b));
                case HEADER -> headers.put(parameter.name(), header(parameter, value));
                case PATH -> {}
            }
        }
        Body.Encoded encoded = body(arguments);
        if (encoded != null) {
            headers.put("Content-Type", encoded.mediaType);
        }
        return new Request(path.toString() + query, headers, encoded == null ? null : encoded.bytes);
    }

    private String expand(String segment, ObjectNode arguments) {
        StringBuilder expanded = new StringBuilder();
        Matcher use = VARIABLE.matcher(segment);
        String argument = null;
        int end = 0;
        while (use.find()) {
            Parameter parameter = requireNonNull(inPath.get(use.group(1)));
            argument = parameter.argument();
            if (!arguments.hasNonNull(argument)) {
                throw UrlText.badPathArgument(argument, "is required");
            }
            expanded.append(UrlText.literal(segment.substring(end, use.start())))
                    .append(parameter.style().inPath(parameter.name(), arguments.get(argument)));
            end = use.end();
        }
        expanded.append(UrlText.literal(segment.substring(end)));
        return argument == null ? expanded.toString() : UrlText.checkedSegment(expanded.toString(), argument);
    }

    /** An exploded object names its own keys, and they must not pose as what the config or another argument sets. */
    private List<String> pairs(Parameter parameter, ObjectNode arguments) {
        JsonNode value = arguments.path(parameter.argument());
        if (parameter.style().explode() && !parameter.style().name().equals("deepObject")) {
            for (String key : value.propertyNames()) {
                if (fixed.sets(parameter.location(), key) || isSetByAnother(parameter, key, arguments)) {
                    throw UrlText.badArgument(
                            parameter.argument(), "cannot hold \"" + Excerpt.of(key) + "\", which the bridge sets");
                }
            }
        }
        return parameter.style().inPairs(parameter.name(), value);
    }

    private boolean isSetByAnother(Parameter exploded, String key, ObjectNode arguments) {
        return parameters.stream()
                .anyMatch(other -> !other.equals(exploded)
                        && other.location() == exploded.location()
                        && other.name().equals(key)
                        && arguments.hasNonNull(other.argument()));
    }

    private static String header(Parameter parameter, JsonNode value) {
        String text = parameter.style().asText(value);
        if (!text.chars().allMatch(c -> c == '\t' || (c >= ' ' && c <= '~'))) {
            throw UrlText.badArgument(
                    parameter.argument(), "goes in a header, so it may hold only printable ASCII, and no line break");
        }
        return text.strip();
    }

    private Body.@Nullable Encoded body(ObjectNode arguments) {
        if (body == null) {
            return null;
        }
        String argument = body.argument();
        if (argument != null) {
            return arguments.has(argument) ? body.body().encode(argument, arguments.get(argument)) : null;
        }
        ObjectNode fields = Json.without(arguments, parameterArguments);
        return fields.isEmpty() && !body.required() ? null : body.body().encode("body", fields);
    }
}
