package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Makes one object schema out of an object whose combinators and conditionals add to its properties. What every valid
 * value obeys is kept. A property that only some branch declares becomes optional, and the branches are described.
 */
final class FlattenPass {
    private static final int MAX_NESTING = 64;

    /**
     * A flattened object.
     *
     * @param certain what holds for every valid value
     * @param possible the schemas that a property has in some cases only
     */
    private record Flat(ObjectNode certain, Map<String, Set<JsonNode>> possible) {
        Flat(ObjectNode certain) {
            this(certain, new LinkedHashMap<>());
        }

        void allow(String name, JsonNode schema) {
            possible.computeIfAbsent(name, first -> new LinkedHashSet<>()).add(schema);
        }

        void allowPossibleOf(Flat other) {
            other.possible.forEach((name, schemas) -> schemas.forEach(schema -> allow(name, schema)));
        }

        /** Makes possible every key that {@code branch} lists or requires. */
        void allowKeysOf(Flat branch) {
            JsonNode declared = branch.certain.path("properties");
            declared.forEachEntry(this::allow);
            allowPossibleOf(branch);
            Keywords.required(branch.certain).stream()
                    .filter(name -> !declared.has(name))
                    .forEach(name -> allow(name, Json.object()));
        }

        Flat and(Flat other) {
            Flat both = new Flat(Intersection.of(certain, other.certain), possible);
            both.allowPossibleOf(other);
            return both;
        }
    }

    private final SchemaPosition position;

    /** The subschemas met so far that constrain keys which they do not list. */
    private final List<JsonNode> openMembers = new ArrayList<>();

    private FlattenPass(SchemaPosition position) {
        this.position = position;
    }

    static boolean applies(ObjectNode schema) {
        return Schemas.is(schema, JsonType.OBJECT) && Schemas.listsProperties(schema) && Schemas.isComposed(schema);
    }

    static @Nullable Lowered flattenObject(ObjectNode schema, SchemaPosition position) {
        return applies(schema) ? position.lower(flatten(schema, position, "refuses them on an object")) : null;
    }

    static ObjectNode flatten(ObjectNode schema, SchemaPosition position, String why) {
        List<String> folded = schema.propertyNames().stream()
                .filter(key -> Schemas.COMBINATORS.contains(key) || Schemas.CONDITIONALS.contains(key))
                .toList();
        position.note("folded " + String.join(", ", folded) + " into one object", why);
        FlattenPass pass = new FlattenPass(position);
        return pass.assemble(pass.flatten(schema, 0));
    }

    /** The one object, with the possible properties declared beside the certain ones. */
    private ObjectNode assemble(Flat flat) {
        ObjectNode object = flat.certain();
        JsonNode unevaluated = object.remove("unevaluatedProperties");
        if (unevaluated != null && !object.has("additionalProperties")) {
            object.put("additionalProperties", !Schemas.acceptsNothing(unevaluated));
        }
        ObjectNode properties = Json.object();
        allProperties(flat)
                .forEachEntry((name, property) -> properties.set(name, withKeysOfOpenMembers(name, property)));
        return object.set("properties", properties);
    }

    private ObjectNode allProperties(Flat flat) {
        ObjectNode properties = Json.copy(Json.objectAt(flat.certain(), "properties"));
        JsonNode others = Schemas.otherValues(flat.certain());
        Set<String> required = Keywords.required(flat.certain());
        flat.possible().forEach((name, schemas) -> {
            if (properties.has(name)) {
                properties.set(name, PossibleKeys.add(properties.get(name), schemas, position));
                return;
            }
            // Where no branch that declares it applies, the key is one of the others, or may be anything if required.
            JsonNode otherwise = others == null && required.contains(name) ? Json.object() : others;
            properties.set(
                    name,
                    Schemas.anyOf(Stream.concat(schemas.stream(), Stream.ofNullable(otherwise))
                            .toList()));
        });
        return properties;
    }

    private JsonNode withKeysOfOpenMembers(String name, JsonNode property) {
        position.spend(openMembers.size());
        List<JsonNode> unlisted = openMembers.stream()
                .flatMap(member -> PossibleKeys.ofKey(member, name).stream())
                .toList();
        return PossibleKeys.add(property, unlisted, position);
    }

    private Flat flatten(JsonNode written, int nesting) {
        if (nesting > MAX_NESTING) {
            throw new SizeBudget.ExceededException();
        }
        ObjectNode schema = Schemas.asObject(written);
        if (Schemas.otherValues(schema) instanceof ObjectNode) {
            openMembers.add(schema);
        }
        Flat flat = new Flat(Json.copy(schema).remove(Schemas.COMBINATORS).remove(Schemas.CONDITIONALS));
        for (String name : Schemas.keysOfLiterals(schema)) {
            flat.allow(name, Json.object());
        }
        String reference = CanonicalSchema.referenceIn(schema);
        if (reference != null) {
            flat = flat.and(flatten(position.writeOut(reference), nesting + 1));
        }
        for (JsonNode member : schema.path("allOf")) {
            flat = flat.and(flatten(member, nesting + 1));
        }
        for (String union : List.of("anyOf", "oneOf")) {
            ObjectNode shared = flat.certain();
            List<Flat> branches = flattenAll(schema.path(union).values(), nesting).stream()
                    .filter(branch -> !Contradictions.in(
                            Intersection.of(shared, branch.certain()).put("type", "object"), position))
                    .toList();
            if (!branches.isEmpty()) {
                flat = flat.and(either(branches));
                Keywords.describe(
                        flat.certain(),
                        DescriptionText.union(
                                union, branches.stream().map(Flat::certain).toList()));
            }
        }
        return Schemas.hasAny(schema, Schemas.CONDITIONALS) ? flat.and(conditionals(schema, nesting)) : flat;
    }

    /** Leaves out the branches that no object can match. */
    private List<Flat> flattenAll(Collection<JsonNode> branches, int nesting) {
        return branches.stream()
                .map(branch -> flatten(branch, nesting + 1))
                .filter(flat -> JsonType.allowedBy(flat.certain()).contains(JsonType.OBJECT)
                        && !Schemas.acceptsNothing(flat.certain()))
                .toList();
    }

    private Flat conditionals(ObjectNode schema, int nesting) {
        List<JsonNode> cases = new ArrayList<>(List.of(Json.object()));
        Stream.of("then", "else").filter(schema::has).map(schema::get).forEach(cases::add);
        cases.addAll(schema.path("dependentSchemas").values());
        Flat flat = either(flattenAll(cases, nesting));
        // A condition that fails refuses nothing, so it does not limit the properties that it tests.
        schema.path("if").path("properties").propertyNames().forEach(name -> flat.allow(name, Json.object()));
        Keywords.required(schema.path("if")).forEach(name -> flat.allow(name, Json.object()));
        schema.path("dependentSchemas").propertyNames().forEach(name -> flat.allow(name, Json.object()));
        Keywords.describe(
                flat.certain(),
                "It must also satisfy "
                        + DescriptionText.excerpt(Json.copy(schema).retain(Schemas.CONDITIONALS)) + ".");
        return flat;
    }

    /** What holds when at least one of {@code branches} does. */
    private Flat either(List<Flat> branches) {
        Flat any = new Flat(Json.object());
        branches.forEach(any::allowKeysOf);
        List<ObjectNode> objects = branches.stream().map(Flat::certain).toList();
        position.spend((long) objects.size() * any.possible().size());
        ObjectNode everywhere = any.certain().putObject("properties");
        any.possible().forEach((name, schemas) -> {
            List<ObjectNode> lacking = objects.stream()
                    .filter(object -> !object.path("properties").has(name))
                    .toList();
            lacking.stream().map(Schemas::otherValues).filter(Objects::nonNull).forEach(schemas::add);
            if (lacking.isEmpty()) {
                everywhere.set(name, Schemas.anyOf(schemas));
            }
        });
        any.possible().keySet().removeAll(everywhere.propertyNames());
        any.certain().setAll(sharedRules(objects));
        return any;
    }

    /** The keys that all of {@code objects} require, and whether any of them takes keys that it does not list. */
    private static ObjectNode sharedRules(List<ObjectNode> objects) {
        ObjectNode shared = Json.object();
        Set<String> required = Keywords.required(objects.get(0));
        objects.forEach(object -> required.retainAll(Keywords.required(object)));
        if (!required.isEmpty()) {
            shared.set("required", Schemas.names(required));
        }
        if (objects.stream().anyMatch(object -> Schemas.otherValues(object) != null)) {
            shared.put("additionalProperties", true);
        } else if (objects.stream().allMatch(object -> object.has("additionalProperties"))) {
            shared.put("additionalProperties", false);
        }
        return shared;
    }
}
