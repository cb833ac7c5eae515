package dev.toolbridge.internal.core.lowering;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Tells lowered schemas apart at a glance: by a value's type, its literal, its keys, and the type and literal under
 * each required key. A value that is valid under a schema {@link #fits} it, and no value but null fits two schemas that
 * do not {@link #overlap}.
 */
record Outlines(Definitions definitions) {
    /** What is certain about a definition's outline before it has been lowered, for use inside itself. */
    static ObjectNode foresee(ObjectNode original) {
        if (!ObjectPass.keepsItsKeys(original)) {
            return Json.object();
        }
        ObjectNode properties = Json.object();
        ObjectNode complete = ObjectPass.withMentionedKeys(original);
        complete.get("properties").forEachEntry((name, schema) -> properties.set(name, tag(schema)));
        return Schemas.record(properties).set("required", Schemas.names(Keywords.required(original)));
    }

    private static ObjectNode tag(JsonNode schema) {
        List<JsonNode> literals = Schemas.literals(schema);
        boolean isTag = literals != null
                && literals.size() == 1
                && literals.get(0).isString()
                && JsonType.allowedBy(schema).contains(JsonType.STRING)
                && !FlattenPass.isComposed(schema)
                && !Schemas.acceptsNothing(schema);
        return isTag ? Json.object().set("const", requireNonNull(literals).get(0)) : Json.object();
    }

    /** A key that is equal for literals that JSON Schema calls equal. Containers are only told apart by type. */
    static Object identity(JsonNode literal) {
        if (literal.isNumber()) {
            return literal.decimalValue().doubleValue() + 0.0;
        }
        return literal.isContainer() ? literal.getNodeType() : literal;
    }

    boolean fits(JsonNode schema, JsonNode value) {
        for (JsonNode shape : shapes(schema)) {
            if (admits(shape, value)
                    && (!value.isObject() || (hasOnlyKeysOf(shape, value) && hasRequired(shape, value, true)))) {
                return true;
            }
        }
        return false;
    }

    /** Like {@link #fits}, but forgives missing and unknown keys, and anything but a wrong tag under a key. */
    boolean resembles(JsonNode schema, JsonNode value) {
        return shapes(schema).stream()
                .anyMatch(shape -> admits(shape, value)
                        && (!value.isObject() || (sharesAKey(shape, value) && hasRequired(shape, value, false))));
    }

    boolean hasKey(JsonNode schema, String key) {
        return shapes(schema).stream()
                .anyMatch(shape -> shape.path("properties").has(key));
    }

    boolean overlap(JsonNode first, JsonNode second) {
        return anyPair(first, second, (a, b) -> {
            Set<JsonType> types = commonTypes(a, b);
            types.remove(JsonType.NULL);
            boolean bothObjects = a.has("properties") && b.has("properties");
            return !types.isEmpty() && (!bothObjects || (canMeetRequired(a, b) && canMeetRequired(b, a)));
        });
    }

    /** Whether an object of {@code other} can have all that {@code shape} requires. */
    private boolean canMeetRequired(JsonNode shape, JsonNode other) {
        for (JsonNode name : shape.path("required")) {
            JsonNode ours = shape.get("properties").get(name.stringValue());
            JsonNode theirs = other.get("properties").get(name.stringValue());
            boolean looked = theirs != null && Keywords.required(other).contains(name.stringValue());
            if (theirs == null
                    || (looked
                            && !anyPair(
                                    ours, theirs, (a, b) -> !commonTypes(a, b).isEmpty()))) {
                return false;
            }
        }
        return true;
    }

    private boolean hasRequired(JsonNode shape, JsonNode object, boolean exactly) {
        for (JsonNode name : shape.path("required")) {
            JsonNode schema = shape.get("properties").get(name.stringValue());
            JsonNode member = object.get(name.stringValue());
            boolean matters = exactly || (member != null && Schemas.literals(schema) != null);
            if (matters && (member == null || shapes(schema).stream().noneMatch(inner -> admits(inner, member)))) {
                return false;
            }
        }
        return true;
    }

    private static boolean hasOnlyKeysOf(JsonNode shape, JsonNode object) {
        return object.propertyNames().stream().allMatch(shape.path("properties")::has);
    }

    private static boolean sharesAKey(JsonNode shape, JsonNode object) {
        return object.propertyNames().stream().anyMatch(shape.path("properties")::has);
    }

    private static boolean admits(JsonNode shape, JsonNode value) {
        List<JsonNode> literals = Schemas.literals(shape);
        return JsonType.allowedBy(shape).contains(JsonType.of(value))
                && (literals == null
                        || literals.stream().map(Outlines::identity).anyMatch(identity(value)::equals));
    }

    /** The types of the values that both shapes admit. */
    private static Set<JsonType> commonTypes(JsonNode a, JsonNode b) {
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

    private boolean anyPair(JsonNode first, JsonNode second, BiPredicate<JsonNode, JsonNode> test) {
        List<JsonNode> others = shapes(second);
        return shapes(first).stream().anyMatch(a -> others.stream().anyMatch(b -> test.test(a, b)));
    }

    /** The alternatives of {@code schema}, seen through unions and references. */
    private List<JsonNode> shapes(JsonNode schema) {
        if (!schema.has("anyOf") && !schema.has("$ref")) {
            return List.of(schema);
        }
        List<JsonNode> shapes = new ArrayList<>();
        collectShapes(schema, shapes, new HashSet<>());
        return shapes;
    }

    private void collectShapes(JsonNode schema, List<JsonNode> shapes, Set<String> followed) {
        String reference = CanonicalSchema.referenceIn(schema);
        if (reference != null) {
            if (followed.add(reference)) {
                collectShapes(definitions.lowered(reference), shapes, followed);
            }
        } else if (schema.has("anyOf")) {
            schema.get("anyOf").forEach(branch -> collectShapes(branch, shapes, followed));
        } else {
            shapes.add(schema);
        }
    }
}
