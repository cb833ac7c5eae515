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
public final class FieldSanitizer {
    private static final Predicate<JsonNode> STRING = JsonNode::isString;
    private static final FieldSanitizer ANY = new FieldSanitizer(Map.of());
    private static final FieldSanitizer WITH_META = ANY.where(JsonNode::isObject, Meta.KEY);
    private static final FieldSanitizer ICON =
            ANY.where(STRING, "mimeType").where(listOf(STRING), "sizes").where(oneOf("light", "dark"), "theme");
    private static final FieldSanitizer DESCRIBED =
            WITH_META.where(STRING, "title", "description").list("icons", "src", ICON);
    private static final FieldSanitizer AUDIENCE_HINTS = ANY.where(listOf(oneOf("user", "assistant")), "audience")
            .where(value -> value.doubleValue(-1) >= 0 && value.doubleValue(-1) <= 1, "priority")
            .where(STRING, "lastModified");

    public static final FieldSanitizer TOOL = DESCRIBED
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
    public static final FieldSanitizer SERVER_INFO = DESCRIBED.where(STRING, "websiteUrl");
    public static final FieldSanitizer PROMPT =
            DESCRIBED.list("arguments", "name", DESCRIBED.where(JsonNode::isBoolean, "required"));
    public static final FieldSanitizer PROMPT_RESULT = ANY.where(STRING, "description");

    /** A resource, a template, or a link to a resource. */
    public static final FieldSanitizer RESOURCE = DESCRIBED
            .where(STRING, "name", "mimeType")
            .where(JsonNode::canConvertToExactIntegral, "size")
            .object("annotations", AUDIENCE_HINTS);

    public static final FieldSanitizer RESOURCE_CONTENTS = WITH_META.where(STRING, "uri", "mimeType", "text", "blob");
    public static final FieldSanitizer CONTENT =
            WITH_META.object("annotations", AUDIENCE_HINTS).object("resource", RESOURCE_CONTENTS);
    public static final FieldSanitizer COMPLETION =
            ANY.where(JsonNode::canConvertToExactIntegral, "total").where(JsonNode::isBoolean, "hasMore");
    public static final FieldSanitizer PROGRESS =
            WITH_META.where(JsonNode::isNumber, "total").where(STRING, "message");
    public static final FieldSanitizer LOG_LINE = ANY.where(STRING, "logger");

    /** For a field's value, what can be kept of it. */
    private final Map<String, Function<JsonNode, Optional<JsonNode>>> fields;

    private FieldSanitizer(Map<String, Function<JsonNode, Optional<JsonNode>>> fields) {
        this.fields = fields;
    }

    /** A copy of {@code holder} without the values that this shape forbids. */
    public ObjectNode sanitize(JsonNode holder) {
        ObjectNode sanitized = Json.object();
        holder.forEachEntry((key, value) ->
                fields.getOrDefault(key, Optional::of).apply(value).ifPresent(kept -> sanitized.set(key, kept)));
        return sanitized;
    }

    private FieldSanitizer where(Predicate<JsonNode> allowed, String... keys) {
        return with(value -> Optional.of(value).filter(allowed), keys);
    }

    private FieldSanitizer object(String key, FieldSanitizer inner) {
        return with(value -> Optional.of(value).filter(JsonNode::isObject).map(inner::sanitize), key);
    }

    /** A list of objects, each of which is of no use without the string under {@code needed}. */
    private FieldSanitizer list(String key, String needed, FieldSanitizer element) {
        return with(
                value -> Optional.of(value)
                        .filter(JsonNode::isArray)
                        .map(all -> Json.array()
                                .addAll(all.valueStream()
                                        .filter(each -> each.path(needed).isString())
                                        .map(element::sanitize)
                                        .toList())),
                key);
    }

    private FieldSanitizer with(Function<JsonNode, Optional<JsonNode>> rule, String... keys) {
        Map<String, Function<JsonNode, Optional<JsonNode>>> more = new HashMap<>(fields);
        for (String key : keys) {
            more.put(key, rule);
        }
        return new FieldSanitizer(more);
    }

    private static Predicate<JsonNode> listOf(Predicate<JsonNode> element) {
        return value -> value.isArray() && value.valueStream().allMatch(element);
    }

    private static Predicate<JsonNode> oneOf(String... words) {
        return value -> value.isString() && List.of(words).contains(value.stringValue());
    }
}
