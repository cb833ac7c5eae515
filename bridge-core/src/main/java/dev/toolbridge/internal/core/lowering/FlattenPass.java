package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.Rules;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Makes one object schema out of an object whose combinators and conditionals add to its properties. What every valid
 * value obeys is kept. A property that only some branch declares becomes optional, and the branches are described.
 */
final class FlattenPass {
    static final Set<String> CONDITIONALS = Keywords.words("if then else dependentSchemas");
    static final Set<String> COMBINATORS = Keywords.words("$ref allOf anyOf oneOf");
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

        Flat and(Flat other) {
            Flat both = new Flat(Intersection.of(certain, other.certain), possible);
            both.allowPossibleOf(other);
            return both;
        }
    }

    private final Site site;

    /** The subschemas met so far that constrain keys which they do not list. */
    private final List<JsonNode> openMembers = new ArrayList<>();

    private FlattenPass(Site site) {
        this.site = site;
    }

    static boolean applies(ObjectNode schema) {
        return Schemas.is(schema, JsonType.OBJECT) && Schemas.listsProperties(schema) && isComposed(schema);
    }

    static boolean isComposed(JsonNode schema) {
        return Schemas.hasAny(schema, COMBINATORS) || Schemas.hasAny(schema, CONDITIONALS);
    }

    static @Nullable Lowered flattenObject(ObjectNode schema, Site site) {
        return applies(schema) ? site.lower(flatten(schema, site, "refuses them on an object")) : null;
    }

    static ObjectNode flatten(ObjectNode schema, Site site, String why) {
        List<String> folded = schema.propertyNames().stream()
                .filter(key -> COMBINATORS.contains(key) || CONDITIONALS.contains(key))
                .toList();
        site.note("folded " + String.join(", ", folded) + " into one object", why);
        FlattenPass pass = new FlattenPass(site);
        return pass.declarePossible(pass.flatten(schema, 0));
    }

    private ObjectNode declarePossible(Flat flat) {
        ObjectNode object = flat.certain();
        JsonNode unevaluated = object.remove("unevaluatedProperties");
        if (unevaluated != null && !object.has("additionalProperties")) {
            object.put("additionalProperties", !Schemas.acceptsNothing(unevaluated));
        }
        JsonNode others = Schemas.otherValues(object);
        ObjectNode properties = Json.copy(Json.objectAt(object, "properties"));
        Set<String> required = Keywords.required(object);
        flat.possible().forEach((name, schemas) -> {
            if (properties.has(name)) {
                properties.set(name, PossibleKeys.add(properties.get(name), schemas, site));
                return;
            }
            // Where no branch that declares it applies, the key is one of the others, or may be anything if required.
            JsonNode otherwise = others == null && required.contains(name) ? Json.object() : others;
            properties.set(
                    name,
                    Schemas.anyOf(Stream.concat(schemas.stream(), Stream.ofNullable(otherwise))
                            .toList()));
        });
        ObjectNode complete = Json.object();
        properties.forEachEntry((name, property) -> {
            site.attempt().allowance.spend(openMembers.size());
            List<JsonNode> unlisted = openMembers.stream()
                    .flatMap(member -> PossibleKeys.ofKey(member, name).stream())
                    .toList();
            complete.set(name, PossibleKeys.add(property, unlisted, site));
        });
        return object.set("properties", complete);
    }

    private Flat flatten(JsonNode written, int nesting) {
        if (nesting > MAX_NESTING) {
            throw new Allowance.ExceededException();
        }
        ObjectNode schema = Schemas.asObject(written);
        if (Schemas.otherValues(schema) instanceof ObjectNode) {
            openMembers.add(schema);
        }
        Flat flat = new Flat(Json.copy(schema).remove(COMBINATORS).remove(CONDITIONALS));
        for (String name : Schemas.keysOfLiterals(schema)) {
            flat.allow(name, Json.object());
        }
        String reference = CanonicalSchema.referenceIn(schema);
        if (reference != null) {
            flat = flat.and(flatten(ReferencePass.copyOf(reference, site), nesting + 1));
        }
        for (JsonNode member : schema.path("allOf")) {
            flat = flat.and(flatten(member, nesting + 1));
        }
        for (String union : List.of("anyOf", "oneOf")) {
            List<Flat> branches = flattenAll(schema.path(union).values(), nesting);
            if (!branches.isEmpty()) {
                flat = flat.and(either(branches));
                Keywords.describe(flat.certain(), describe(union, branches));
            }
        }
        return Schemas.hasAny(schema, CONDITIONALS) ? flat.and(conditionals(schema, nesting)) : flat;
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
        Keywords.describe(
                flat.certain(),
                "It must also satisfy " + Schemas.excerpt(Json.copy(schema).retain(CONDITIONALS)) + ".");
        return flat;
    }

    /** What holds when at least one of {@code branches} does. */
    private Flat either(List<Flat> branches) {
        Flat any = new Flat(Json.object());
        Set<String> required = Keywords.required(branches.get(0).certain());
        for (Flat branch : branches) {
            JsonNode declared = branch.certain().path("properties");
            declared.forEachEntry(any::allow);
            any.allowPossibleOf(branch);
            Set<String> its = Keywords.required(branch.certain());
            its.stream().filter(name -> !declared.has(name)).forEach(name -> any.allow(name, Json.object()));
            required.retainAll(its);
        }
        ObjectNode everywhere = Json.object();
        site.attempt().allowance.spend((long) branches.size() * any.possible().size());
        any.possible().forEach((name, schemas) -> {
            List<JsonNode> lacking = branches.stream()
                    .<JsonNode>map(Flat::certain)
                    .filter(branch -> !branch.path("properties").has(name))
                    .toList();
            lacking.stream().map(Schemas::otherValues).filter(Objects::nonNull).forEach(schemas::add);
            if (lacking.isEmpty()) {
                everywhere.set(name, Schemas.anyOf(schemas));
            }
        });
        any.certain().set("properties", everywhere);
        any.possible().keySet().removeAll(everywhere.propertyNames());
        if (!required.isEmpty()) {
            any.certain().set("required", Schemas.names(required));
        }
        if (branches.stream().anyMatch(branch -> Schemas.otherValues(branch.certain()) != null)) {
            any.certain().put("additionalProperties", true);
        } else if (branches.stream().allMatch(branch -> branch.certain().has("additionalProperties"))) {
            any.certain().put("additionalProperties", false);
        }
        return any;
    }

    /** Such as {@code It must fit exactly one of: {kind="file", path, mode?} or {kind="url", url}.} */
    private static String describe(String union, List<Flat> branches) {
        String lead = union.equals("oneOf") ? "It must fit exactly one of: " : "It must fit at least one of: ";
        return branches.stream()
                .map(branch -> describe(branch.certain()))
                .collect(Collectors.joining(" or ", lead, "."));
    }

    private static String describe(ObjectNode branch) {
        Set<String> required = Keywords.required(branch);
        Set<String> names = new LinkedHashSet<>(branch.path("properties").propertyNames());
        names.addAll(required);
        StringJoiner keys = new StringJoiner(", ", "{", "}");
        for (String name : names) {
            List<JsonNode> literals = Schemas.literals(branch.path("properties").path(name));
            String tag = literals != null && literals.size() == 1 ? "=" + Rules.quote(literals.get(0)) : "";
            keys.add(name + (required.contains(name) ? "" : "?") + tag);
        }
        String description = Json.string(branch, "description");
        return description == null ? keys.toString() : keys + " (" + description + ")";
    }
}
