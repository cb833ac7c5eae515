package dev.toolbridge.internal.adapters.mcp;

import dev.toolbridge.internal.core.json.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The optional fields of one kind of MCP object, with the values that the schema allows them.
 *
 * <p>Servers write {@code null} for what they lack, or a value of the wrong type, and a strict host refuses the whole
 * message over it: in a list, that is every other server's entries too. Fields that MCP does not know are left alone.
 */
public final class Shape {
    private static final Predicate<JsonNode> STRING = JsonNode::isString;
    private static final Shape ANY = new Shape(Map.of());
    private static final Shape WITH_META = ANY.where(JsonNode::isObject, Meta.KEY);
    private static final Shape ICON =
            ANY.where(STRING, "mimeType").where(listOf(STRING), "sizes").where(oneOf("light", "dark"), "theme");
    private static final Shape DESCRIBED =
            WITH_META.where(STRING, "title", "description").list("icons", "src", ICON);
    private static final Shape AUDIENCE_HINTS = ANY.where(listOf(oneOf("user", "assistant")), "audience")
            .where(value -> value.doubleValue(-1) >= 0 && value.doubleValue(-1) <= 1, "priority")
            .where(STRING, "lastModified");

    public static final Shape TOOL = DESCRIBED
            .object(
                    "annotations",
                    ANY.where(STRING, "title")
                            .where(
                                    JsonNode::isBoolean,
                                    "readOnlyHint",
                                    "destructiveHint",
                                    "idempotentHint",
                                    "openWorldHint"))
            .object("execution", ANY.where(oneOf("forbidden", "optional", "required"), "taskSupport"));
    public static final Shape PROMPT =
            DESCRIBED.list("arguments", "name", DESCRIBED.where(JsonNode::isBoolean, "required"));
    public static final Shape PROMPT_RESULT = ANY.where(STRING, "description");

    /** A resource, a template, or a link to a resource. */
    public static final Shape RESOURCE = DESCRIBED
            .where(STRING, "name", "mimeType")
            .where(JsonNode::canConvertToExactIntegral, "size")
            .object("annotations", AUDIENCE_HINTS);

    public static final Shape RESOURCE_CONTENTS = WITH_META.where(STRING, "uri", "mimeType", "text", "blob");
    public static final Shape CONTENT =
            WITH_META.object("annotations", AUDIENCE_HINTS).object("resource", RESOURCE_CONTENTS);
    public static final Shape COMPLETION =
            ANY.where(JsonNode::canConvertToExactIntegral, "total").where(JsonNode::isBoolean, "hasMore");
    public static final Shape PROGRESS =
            WITH_META.where(JsonNode::isNumber, "total").where(STRING, "message");
    public static final Shape LOG_LINE = ANY.where(STRING, "logger");

    /** For a field's value, what can be kept of it. */
    private final Map<String, Function<JsonNode, Optional<JsonNode>>> fields;

    private Shape(Map<String, Function<JsonNode, Optional<JsonNode>>> fields) {
        this.fields = fields;
    }

    /** A copy of {@code holder} without the values that this shape forbids. */
    public ObjectNode fit(JsonNode holder) {
        ObjectNode fitted = Json.object();
        holder.forEachEntry((key, value) ->
                fields.getOrDefault(key, Optional::of).apply(value).ifPresent(kept -> fitted.set(key, kept)));
        return fitted;
    }

    private Shape where(Predicate<JsonNode> allowed, String... keys) {
        return with(value -> Optional.of(value).filter(allowed), keys);
    }

    private Shape object(String key, Shape inner) {
        return with(value -> Optional.of(value).filter(JsonNode::isObject).map(inner::fit), key);
    }

    /** A list of objects, each of which is of no use without the string under {@code needed}. */
    private Shape list(String key, String needed, Shape element) {
        return with(
                value -> Optional.of(value)
                        .filter(JsonNode::isArray)
                        .map(all -> Json.array()
                                .addAll(all.valueStream()
                                        .filter(each -> each.path(needed).isString())
                                        .map(element::fit)
                                        .toList())),
                key);
    }

    private Shape with(Function<JsonNode, Optional<JsonNode>> rule, String... keys) {
        Map<String, Function<JsonNode, Optional<JsonNode>>> more = new HashMap<>(fields);
        for (String key : keys) {
            more.put(key, rule);
        }
        return new Shape(more);
    }

    private static Predicate<JsonNode> listOf(Predicate<JsonNode> element) {
        return value -> value.isArray() && value.valueStream().allMatch(element);
    }

    private static Predicate<JsonNode> oneOf(String... words) {
        return value -> value.isString() && List.of(words).contains(value.stringValue());
    }
}
