package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import tools.jackson.databind.JsonNode;

/** Keywords in words, for a model: in an error, and in a description where a provider refuses the keyword itself. */
public final class KeywordPhrases {
    private static final int MAX_QUOTE = 300;

    private KeywordPhrases() {}

    /** A phrase such as "must be at least 5", in which the keyword's value is written as {@code shown}. */
    public static String phrase(String keyword, String shown) {
        String template = switch (keyword) {
            case "type" -> "must be of type %s";
            case "enum" -> "must be one of %s";
            case "const" -> "must be %s";
            case "minimum" -> "must be at least %s";
            case "maximum" -> "must be at most %s";
            case "exclusiveMinimum" -> "must be greater than %s";
            case "exclusiveMaximum" -> "must be less than %s";
            case "multipleOf" -> "must be a multiple of %s";
            case "minLength" -> "must have at least %s characters";
            case "maxLength" -> "must have at most %s characters";
            case "pattern" -> "must match the pattern %s";
            case "format" -> "must have the format %s";
            case "minItems" -> "must have at least %s items";
            case "maxItems" -> "must have at most %s items";
            case "uniqueItems" -> "must have unique items";
            case "prefixItems" -> "must start with items that match, in order, %s";
            case "contains" -> "must have an item that matches %s";
            case "minContains" -> "must have at least %s matching items";
            case "maxContains" -> "must have at most %s matching items";
            case "minProperties" -> "must have at least %s properties";
            case "maxProperties" -> "must have at most %s properties";
            case "required" -> "must have the keys %s";
            case "propertyNames" -> "must have keys that match %s";
            case "dependentRequired" -> "must have, with each of these keys, the ones listed for it: %s";
            case "not" -> "must not match %s";
            default -> "must satisfy %s";
        };
        return template.replace("%s", shown) + " (" + keyword + ")";
    }

    /** {@code value} as JSON, cut short if it is long. */
    public static String quote(JsonNode value) {
        return Excerpt.of(Json.text(value), MAX_QUOTE);
    }
}
