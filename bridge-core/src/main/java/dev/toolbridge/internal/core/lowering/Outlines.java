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
                && !Schemas.isComposed(schema)
                && !Schemas.acceptsNothing(schema);
        return isTag ? Json.object().set("const", requireNonNull(literals).get(0)) : Json.object();
    }

    boolean fits(JsonNode schema, JsonNode value) {
        for (JsonNode shape : shapes(schema)) {
            if (Types.admits(shape, value)
                    && (!value.isObject() || (hasOnlyKeysOf(shape, value) && hasRequired(shape, value)))) {
                return true;
            }
        }
        return false;
    }

    /** Like {@link #fits}, but forgives missing and unknown keys, and anything but a wrong tag under a key. */
    boolean resembles(JsonNode schema, JsonNode value) {
        return shapes(schema).stream()
                .anyMatch(shape -> Types.admits(shape, value)
                        && (!value.isObject() || (sharesAKey(shape, value) && !hasWrongTag(shape, value))));
    }

    boolean hasKey(JsonNode schema, String key) {
        return shapes(schema).stream()
                .anyMatch(shape -> shape.path("properties").has(key));
    }

    boolean overlap(JsonNode first, JsonNode second) {
        return anyPair(first, second, (a, b) -> {
            Set<JsonType> types = Types.common(a, b);
            types.remove(JsonType.NULL);
            boolean bothObjects = a.has("properties") && b.has("properties");
            return !types.isEmpty() && (!bothObjects || (canMeetRequired(a, b) && canMeetRequired(b, a)));
        });
    }

    /** Whether an object of {@code other} can have all that {@code shape} requires. */
    private boolean canMeetRequired(JsonNode shape, JsonNode other) {
        Set<String> alsoRequired = Keywords.required(other);
        for (String name : Keywords.required(shape)) {
            JsonNode ours = shape.get("properties").get(name);
            JsonNode theirs = other.get("properties").get(name);
            if (theirs == null
                    || (alsoRequired.contains(name) && !anyPair(ours, theirs, (a, b) -> !Types.areDisjoint(a, b)))) {
                return false;
            }
        }
        return true;
    }

    private boolean hasRequired(JsonNode shape, JsonNode object) {
        for (JsonNode name : shape.path("required")) {
            JsonNode member = object.get(name.stringValue());
            if (member == null
                    || shapes(shape.get("properties").get(name.stringValue())).stream()
                            .noneMatch(inner -> Types.admits(inner, member))) {
                return false;
            }
        }
        return true;
    }

    private static boolean hasWrongTag(JsonNode shape, JsonNode object) {
        return Keywords.required(shape).stream().filter(object::has).anyMatch(name -> {
            JsonNode schema = shape.get("properties").get(name);
            return Schemas.literals(schema) != null && !Types.admits(schema, object.get(name));
        });
    }

    private static boolean hasOnlyKeysOf(JsonNode shape, JsonNode object) {
        return object.propertyNames().stream().allMatch(shape.path("properties")::has);
    }

    private static boolean sharesAKey(JsonNode shape, JsonNode object) {
        return object.propertyNames().stream().anyMatch(shape.path("properties")::has);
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
