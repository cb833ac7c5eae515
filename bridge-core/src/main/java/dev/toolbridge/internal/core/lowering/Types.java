package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/** What {@code type}, {@code enum} and {@code const} let through, with no look at a schema's other keywords. */
final class Types {
    private Types() {}

    static boolean admits(JsonNode schema, JsonNode value) {
        List<JsonNode> literals = Schemas.literals(schema);
        return JsonType.allowedBy(schema).contains(JsonType.of(value))
                && (literals == null || literals.stream().map(Types::identity).anyMatch(identity(value)::equals));
    }

    /** The types of the values that both schemas admit. */
    static Set<JsonType> common(JsonNode a, JsonNode b) {
        Set<JsonType> types = JsonType.allowedBy(a);
        types.retainAll(JsonType.allowedBy(b));
        List<JsonNode> literals = Schemas.literals(a) != null ? Schemas.literals(a) : Schemas.literals(b);
        if (literals != null) {
            types.retainAll(literals.stream()
                    .filter(value -> admits(a, value) && admits(b, value))
                    .map(JsonType::of)
                    .toList());
        }
        return types;
    }

    static boolean areDisjoint(JsonNode a, JsonNode b) {
        return common(a, b).isEmpty();
    }

    /** Whether {@code schema} plainly accepts neither objects nor arrays. */
    static boolean isScalar(JsonNode schema) {
        List<JsonNode> literals = Schemas.literals(schema);
        return Collections.disjoint(JsonType.allowedBy(schema), Set.of(JsonType.OBJECT, JsonType.ARRAY))
                || (literals != null && !schema.has("type") && literals.stream().noneMatch(JsonNode::isContainer));
    }

    /**
     * The types that a schema's keywords speak of. {@code required} implies none, since an object that listed only those
     * keys would have no room for the others.
     */
    static Set<JsonType> impliedBy(JsonNode schema) {
        Set<JsonType> types = EnumSet.noneOf(JsonType.class);
        for (String keyword : schema.propertyNames()) {
            if (!keyword.equals("required") && !Keywords.constrains(keyword, JsonType.NULL)) {
                Stream.of(JsonType.values())
                        .filter(type -> Keywords.constrains(keyword, type))
                        .forEach(types::add);
            }
        }
        return types;
    }

    /** How a schema names {@code types}: one name, or a list. */
    static JsonNode spell(Set<JsonType> types) {
        ArrayNode names =
                Schemas.names(distinct(types).stream().map(JsonType::keyword).toList());
        return names.size() == 1 ? names.get(0) : names;
    }

    /** {@code types} without {@code integer} where {@code number} already says it. */
    static Set<JsonType> distinct(Set<JsonType> types) {
        Set<JsonType> distinct = EnumSet.copyOf(types);
        if (distinct.contains(JsonType.NUMBER)) {
            distinct.remove(JsonType.INTEGER);
        }
        return distinct;
    }

    /** A key that is equal for literals that JSON Schema calls equal. Containers are only told apart by type. */
    static Object identity(JsonNode literal) {
        if (literal.isNumber()) {
            return literal.decimalValue().doubleValue() + 0.0;
        }
        return literal.isContainer() ? literal.getNodeType() : literal;
    }
}
