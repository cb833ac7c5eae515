package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/** OpenAPI 3.0's way to allow null, which schemas made from such descriptions keep. */
final class NullableFlag {
    /** These may refuse null whatever {@code type} and {@code enum} say. */
    private static final Set<String> NEED_A_BRANCH = Keywords.words("$ref allOf anyOf oneOf const");

    private NullableFlag() {}

    /** Changes {@code schema}, which the caller must own and which is canonical in all else. */
    static void rewrite(ObjectNode schema, ChangeLog report) {
        if (!BooleanNode.TRUE.equals(schema.get("nullable"))) {
            return;
        }
        if (NEED_A_BRANCH.stream().anyMatch(schema::has) ? addBranch(schema) : extendLists(schema)) {
            schema.remove("nullable");
            report.rewrote("wrote nullable as the type null, as JSON Schema does");
        }
    }

    private static boolean addBranch(ObjectNode schema) {
        if (schema.path("const").isNull()) {
            return false;
        }
        List<String> constraints =
                schema.propertyNames().stream().filter(Keywords::constrains).toList();
        ObjectNode otherwise = Json.copy(schema).retain(constraints);
        schema.remove(constraints).putArray("anyOf").add(otherwise).addObject().put("type", "null");
        return true;
    }

    private static boolean extendLists(ObjectNode schema) {
        boolean typeRefuses = !JsonType.allowedBy(schema).contains(JsonType.NULL);
        if (typeRefuses) {
            schema.set("type", asList(schema.get("type")).add("null"));
        }
        boolean enumRefuses =
                schema.has("enum") && schema.get("enum").valueStream().noneMatch(JsonNode::isNull);
        if (enumRefuses) {
            schema.set("enum", asList(schema.get("enum")).addNull());
        }
        return typeRefuses || enumRefuses;
    }

    private static ArrayNode asList(JsonNode value) {
        return value instanceof ArrayNode list
                ? Json.array().addAll(list)
                : Json.array().add(value);
    }
}
