package dev.toolbridge.internal.adapters.mcp;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The arguments of one tool that its schema, with {@code x-mcp-header}, asks to have mirrored in HTTP headers. */
public final class ParamHeaders {
    private static final ParamHeaders NONE = new ParamHeaders(List.of());
    private static final Cache<ObjectNode, ParamHeaders> BY_SCHEMA =
            Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

    private static final int MAX_DIGITS = 100;
    private static final String KEYWORD = "x-mcp-header";
    private static final Pattern TOKEN = Pattern.compile("[!#$%&'*+.^_`|~0-9A-Za-z-]+");
    private static final Set<String> PRIMITIVES = Set.of("string", "integer", "boolean");
    private static final Set<String> DATA_KEYWORDS = Set.of("default", "const", "enum", "examples");
    private static final Set<String> SCHEMA_MAPS =
            Set.of("properties", "patternProperties", "dependentSchemas", "$defs", "definitions");

    private record Param(String header, List<String> path) {
        JsonNode valueIn(JsonNode arguments) {
            JsonNode value = arguments;
            for (String key : path) {
                value = value.path(key);
            }
            return value;
        }
    }

    private final List<Param> params;

    private ParamHeaders(List<Param> params) {
        this.params = params;
    }

    /** Throws {@link IllegalArgumentException} if the schema uses the keyword in a way that MCP forbids. */
    public static ParamHeaders of(ObjectNode inputSchema) {
        Map<String, Param> found = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        collect(inputSchema, List.of(), found);
        return found.isEmpty() ? NONE : new ParamHeaders(List.copyOf(found.values()));
    }

    /** The same for a tool in use, remembered for as long as its schema lives. A forbidden use mirrors nothing. */
    public static ParamHeaders forCalls(Tool tool) {
        return BY_SCHEMA.get(tool.inputSchema(), schema -> {
            try {
                return of(schema);
            } catch (IllegalArgumentException e) {
                return NONE;
            }
        });
    }

    /** The schema, less the keyword if it uses that in a forbidden way, over which a host would drop the tool. */
    public static ObjectNode withoutForbiddenUse(ObjectNode inputSchema) {
        try {
            of(inputSchema);
            return inputSchema;
        } catch (IllegalArgumentException forbidden) {
            ObjectNode copy = inputSchema.deepCopy();
            removeKeyword(copy);
            return copy;
        }
    }

    private static void removeKeyword(JsonNode schema) {
        if (schema instanceof ObjectNode object) {
            object.remove(KEYWORD);
            object.forEachEntry((keyword, value) -> {
                if (SCHEMA_MAPS.contains(keyword)) {
                    value.forEach(ParamHeaders::removeKeyword);
                } else if (!DATA_KEYWORDS.contains(keyword)) {
                    removeKeyword(value);
                }
            });
        } else {
            schema.forEach(ParamHeaders::removeKeyword);
        }
    }

    /** {@code path} is null once the way from the root has gone through anything but {@code properties}. */
    private static void collect(JsonNode schema, @Nullable List<String> path, Map<String, Param> found) {
        if (schema.isArray()) {
            schema.forEach(element -> collect(element, null, found));
        }
        schema.forEachEntry((keyword, value) -> {
            if (keyword.equals(KEYWORD)) {
                Param param = declared(schema, value, path);
                if (found.put(param.header(), param) != null) {
                    throw new IllegalArgumentException(KEYWORD + " " + Json.text(value) + " is used twice");
                }
            } else if (SCHEMA_MAPS.contains(keyword)) {
                boolean reachable = path != null && keyword.equals("properties");
                value.forEachEntry((name, member) ->
                        collect(member, reachable ? append(requireNonNull(path), name) : null, found));
            } else if (!DATA_KEYWORDS.contains(keyword)) {
                collect(value, null, found);
            }
        });
    }

    private static List<String> append(List<String> path, String name) {
        return Stream.concat(path.stream(), Stream.of(name)).toList();
    }

    private static Param declared(JsonNode schema, JsonNode name, @Nullable List<String> path) {
        String subject = KEYWORD + " " + Excerpt.of(Json.text(name));
        if (!name.isString() || !TOKEN.matcher(name.stringValue()).matches()) {
            throw new IllegalArgumentException(subject + " is not a header name");
        }
        if (path == null || path.isEmpty()) {
            throw new IllegalArgumentException(subject + " is not on a plain property");
        }
        JsonNode type = schema.path("type");
        List<String> types = (type.isArray() ? type.valueStream() : Stream.of(type))
                .map(each -> each.asString(""))
                .filter(each -> !each.equals("null"))
                .toList();
        if (types.isEmpty() || !PRIMITIVES.containsAll(types)) {
            throw new IllegalArgumentException(subject + " is not on a string, an integer or a boolean");
        }
        return new Param("Mcp-Param-" + name.stringValue(), path);
    }

    public Map<String, String> mirror(JsonNode arguments) {
        Map<String, String> headers = new HashMap<>();
        for (Param param : params) {
            String text = text(param.valueIn(arguments));
            if (text != null) {
                headers.put(param.header(), McpHeaders.encode(text));
            }
        }
        return headers;
    }

    /** Throws {@link RpcError} unless the headers say what the arguments say. */
    public void verify(JsonNode arguments, Function<String, @Nullable String> headers) {
        for (Param param : params) {
            JsonNode value = param.valueIn(arguments);
            String expected = text(value);
            String given = headers.apply(param.header());
            String decoded = given == null ? null : McpHeaders.decode(param.header(), given);
            if (decoded != null && value.isNumber()) {
                decoded = decoded.replaceFirst("\\.0+$", "");
            }
            if (!Objects.equals(expected, decoded)) {
                throw McpHeaders.mismatch(param.header(), given, expected);
            }
        }
    }

    private static @Nullable String text(JsonNode value) {
        // Written out, 1e999999999 would be a gigabyte.
        if (value.isNumber()
                && Math.abs(value.decimalValue().scale()) < MAX_DIGITS
                && value.canConvertToExactIntegral()) {
            return value.decimalValue().toBigInteger().toString();
        }
        return value.isValueNode() && !value.isNull() ? value.asString() : null;
    }
}
