package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Repairs or removes the keywords of one subschema whose values the meta-schema does not allow. */
final class KeywordRepairs {
    private static final Map<String, String> TYPE_SYNONYMS = Map.of(
            "str", "string", "int", "integer", "long", "integer", "float", "number", "double", "number", "bool",
            "boolean", "list", "array", "dict", "object");

    private KeywordRepairs() {}

    /** Changes {@code schema}, which the caller must own. */
    static void apply(ObjectNode schema, ChangeLog report) {
        repairType(schema, report);
        repairRequired(schema, report);
        repairPatterns(schema, report);
        rewriteEmptyEnum(schema, report);
        for (String keyword : List.copyOf(schema.propertyNames())) {
            if (!isWellFormed(keyword, schema.get(keyword))) {
                ignore(schema, keyword, report);
            }
        }
        relaxChoiceOfFormats(schema, report);
    }

    private static boolean isWellFormed(String keyword, JsonNode value) {
        return switch (keyword) {
            case "title", "description", "$comment", "format", "pattern", "contentEncoding", "contentMediaType" ->
                value.isString();
            case "$ref", "$dynamicRef", "$recursiveRef", "$schema" -> value.isString();
            case "uniqueItems", "deprecated", "readOnly", "writeOnly" -> value.isBoolean();
            case "minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum" -> value.isNumber();
            case "multipleOf" -> value.isNumber() && value.decimalValue().signum() > 0;
            case "minLength",
                    "maxLength",
                    "minItems",
                    "maxItems",
                    "minProperties",
                    "maxProperties",
                    "minContains",
                    "maxContains" ->
                JsonType.of(value) == JsonType.INTEGER && value.decimalValue().signum() >= 0;
            case "enum", "examples" -> value.isArray();
            case "required" -> isNameList(value);
            case "dependentRequired" -> value.isObject() && value.valueStream().allMatch(KeywordRepairs::isNameList);
            case "allOf", "anyOf", "oneOf", "prefixItems" -> value.isArray() && !value.isEmpty();
            default -> value.isObject() || !Keywords.HOLD_A_SCHEMA_MAP.contains(keyword);
        };
    }

    private static boolean isNameList(JsonNode value) {
        return value.isArray() && distinctStrings(value).size() == value.size();
    }

    private static ArrayNode distinctStrings(JsonNode list) {
        return Json.array()
                .addAll(list.valueStream().filter(JsonNode::isString).distinct().toList());
    }

    private static void repairType(ObjectNode schema, ChangeLog report) {
        JsonNode declared = schema.get("type");
        if (declared == null) {
            return;
        }
        ArrayNode names = Json.array();
        for (JsonNode written : declared.isArray() && !declared.isEmpty() ? declared : List.of(declared)) {
            String name = typeName(written);
            if (name == null || declared.isNull()) {
                if (declared.isString()) {
                    Keywords.describe(schema, "Type: " + declared.stringValue() + ".");
                }
                ignore(schema, "type", report);
                return;
            }
            names.add(name);
        }
        JsonNode repaired = declared.isArray() ? distinctStrings(names) : names.get(0);
        if (!repaired.equals(declared)) {
            schema.set("type", repaired);
            report.fault("read type " + KeywordPhrases.quote(declared) + " as " + KeywordPhrases.quote(repaired));
        }
    }

    private static @Nullable String typeName(JsonNode written) {
        // An unquoted null is what YAML makes of [string, null].
        String name =
                written.isString() || written.isNull() ? Json.text(written).replace("\"", "") : "";
        for (JsonType type : JsonType.values()) {
            if (type.keyword().equalsIgnoreCase(name)) {
                return type.keyword();
            }
        }
        return TYPE_SYNONYMS.get(name.toLowerCase(Locale.ROOT));
    }

    private static void repairRequired(ObjectNode schema, ChangeLog report) {
        if (schema.get("required") instanceof ArrayNode names && !isNameList(names)) {
            schema.set("required", distinctStrings(names));
            report.fault("ignored the entries of required that are repeated or are not names");
        }
    }

    private static void repairPatterns(ObjectNode schema, ChangeLog report) {
        String pattern = Json.string(schema, "pattern");
        if (pattern != null && !EcmaPattern.compiles(pattern)) {
            Keywords.describe(schema, "Pattern: " + pattern);
            ignore(schema, "pattern", report);
        }
        if (!schema.path("patternProperties").propertyNames().stream().allMatch(EcmaPattern::compiles)) {
            // Which keys are additional can no longer be told.
            schema.remove("unevaluatedProperties");
            schema.put("additionalProperties", true);
            ignore(schema, "patternProperties", report);
        }
    }

    /** An empty enum is allowed and accepts nothing, but many readers of schemas take it for a fault. */
    private static void rewriteEmptyEnum(ObjectNode schema, ChangeLog report) {
        if (schema.get("enum") instanceof ArrayNode values && values.isEmpty()) {
            schema.set("not", Json.object()).remove("enum");
            report.rewrote("wrote the empty enum as a schema that accepts nothing");
        }
    }

    /** Formats are not checked, so a string would match all the branches that only they tell apart, and be refused. */
    private static void relaxChoiceOfFormats(ObjectNode schema, ChangeLog report) {
        List<JsonNode> strings = schema.path("oneOf")
                .valueStream()
                .filter(branch ->
                        branch.has("type") ? "string".equals(Json.string(branch, "type")) : branch.has("format"))
                .toList();
        if (strings.size() > 1 && strings.stream().anyMatch(branch -> branch.has("format"))) {
            Loosening.makeSafe(schema, "oneOf");
            report.fault("relaxed oneOf, whose branches are told apart by format, which is not checked");
        }
    }

    private static void ignore(ObjectNode schema, String keyword, ChangeLog report) {
        report.fault("ignored " + keyword + " " + KeywordPhrases.quote(schema.remove(keyword))
                + ", which is not valid there");
    }
}
