package dev.toolbridge.internal.core.schema;

import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** The values of the {@code type} keyword. */
public enum JsonType {
    OBJECT,
    ARRAY,
    STRING,
    INTEGER,
    NUMBER,
    BOOLEAN,
    NULL;

    private final String keyword = name().toLowerCase(Locale.ROOT);

    /** The narrowest type of {@code value}: {@code 1.0} is an integer. */
    public static JsonType of(JsonNode value) {
        return switch (value.getNodeType()) {
            case OBJECT -> OBJECT;
            case ARRAY -> ARRAY;
            case STRING -> STRING;
            case BOOLEAN -> BOOLEAN;
            case NUMBER -> value.canConvertToExactIntegral() ? INTEGER : NUMBER;
            default -> NULL;
        };
    }

    /** The types that a canonical schema's {@code type} lets through. {@code number} lets integers through too. */
    public static Set<JsonType> allowedBy(JsonNode schema) {
        JsonNode declared = schema.get("type");
        if (declared == null) {
            return EnumSet.allOf(JsonType.class);
        }
        Set<JsonType> types = EnumSet.noneOf(JsonType.class);
        for (JsonType type : values()) {
            if (type.isNamedBy(declared)) {
                types.add(type);
            }
        }
        if (types.contains(NUMBER)) {
            types.add(INTEGER);
        }
        return types;
    }

    /** The type's name in a schema. */
    public String keyword() {
        return keyword;
    }

    private boolean isNamedBy(JsonNode declared) {
        return declared.isString()
                ? declared.stringValue().equals(keyword)
                : declared.valueStream().anyMatch(this::isNamedBy);
    }
}
