package dev.toolbridge.internal.core.lowering;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.SchemaSize;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Makes a schema fit a number of bytes, by saying no more than the type of its deepest parts. The result accepts all
 * that the original does. Where a provider needs every shape spelled out, lowering asks for such a part as JSON in a
 * string.
 *
 * <p>It grows the result from the root, breadth first, so its cost depends on the bytes allowed and not on the schema.
 */
public final class Truncation {
    private static final String NOTICE = "Some parts are too large to describe here. An error will say what they need.";
    private static final int MAX_SUMMARY_CHARS = 200;
    private static final int MAX_TYPE_DEPTH = 3;
    /** With less room than this, trying each remaining part would gain next to nothing. */
    private static final int MIN_USEFUL_BYTES = 32;
    /** What these hold applies to the same value, and so is kept or cut together with the schema that has them. */
    private static final Set<String> IN_PLACE = Keywords.words("allOf anyOf oneOf then else dependentSchemas");
    /** A part that was cut beneath one of these would make the whole stricter. */
    private static final Set<String> DROPPED = Keywords.words(
            "not if contains minContains maxContains unevaluatedItems unevaluatedProperties contentSchema $defs");

    private static final Set<String> NOT_CANONICAL =
            Keywords.words("$schema $id $dynamicRef $recursiveRef definitions dependencies nullable");

    /** A part of which {@code shown} says only the type so far. */
    private record Stub(ObjectNode shown, JsonNode original) {}

    /** The schema is written in a way that takes all of it to understand. */
    private static final class NotCanonicalException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        NotCanonicalException() {
            super(null, null, false, false);
        }
    }

    private final JsonNode originalDefinitions;
    private final boolean canonical;
    private final ObjectNode definitions = Json.object();
    private final Deque<Stub> stubs = new ArrayDeque<>();
    private final Map<String, Set<JsonType>> typesByDefinition = new HashMap<>();
    private long room;

    private Truncation(JsonNode originalDefinitions, boolean canonical) {
        this.canonical = canonical;
        this.originalDefinitions = originalDefinitions;
    }

    /** The same instance if it fits. */
    public static ObjectNode to(int maxBytes, ObjectNode schema) {
        if (!SchemaSize.exceeds(schema, maxBytes)) {
            return schema;
        }
        try {
            return new Truncation(schema.path("$defs"), false).run(schema, maxBytes);
        } catch (NotCanonicalException e) {
            CanonicalSchema canonical = CanonicalSchema.of(schema);
            return new Truncation(canonical.definitions(), true).run(canonical.root(), maxBytes);
        }
    }

    private ObjectNode run(ObjectNode root, int maxBytes) {
        ObjectNode shown = Schemas.ofType(JsonType.OBJECT).put("additionalProperties", true);
        ObjectNode frame = Json.copy(shown).put("description", NOTICE).set("$defs", Json.object());
        room = maxBytes - SchemaSize.upTo(frame, maxBytes) - "\"type\":\"object\",".length();
        stubs.add(new Stub(shown, root));
        while (!stubs.isEmpty() && room > MIN_USEFUL_BYTES) {
            Stub stub = stubs.remove();
            Expansion whole = new Expansion(Integer.MAX_VALUE);
            if (!whole.replace(stub) && !(whole.hasLongDescription && new Expansion(MAX_SUMMARY_CHARS).replace(stub))) {
                summarize(stub);
            }
        }
        Keywords.describe(shown.put("type", "object"), NOTICE);
        return definitions.isEmpty() ? shown : shown.set("$defs", definitions);
    }

    private void summarize(Stub stub) {
        String description = Json.string(stub.original(), "description");
        if (description != null) {
            ObjectNode summary = Json.object().put("description", Excerpt.of(description, MAX_SUMMARY_CHARS));
            long cost = SchemaSize.upTo(summary, room);
            if (cost <= room) {
                room -= cost;
                stub.shown().setAll(summary);
            }
        }
    }

    /** One stub written out, with the definitions that this needs. It counts only if all of it fits. */
    private final class Expansion {
        private final List<Stub> newStubs = new ArrayList<>();
        private final Set<String> referred = new LinkedHashSet<>();
        private final Deque<String> unwritten = new ArrayDeque<>();

        private final int maxDescriptionChars;
        private boolean hasLongDescription;

        Expansion(int maxDescriptionChars) {
            this.maxDescriptionChars = maxDescriptionChars;
        }

        boolean replace(Stub stub) {
            ObjectNode written = write(stub.original());
            long available = room + SchemaSize.upTo(stub.shown(), Long.MAX_VALUE);
            long cost = SchemaSize.upTo(written, available);
            ObjectNode added = Json.object();
            while (!unwritten.isEmpty() && cost <= available) {
                String name = unwritten.remove();
                JsonNode definition = inPlace(originalDefinitions.get(name));
                added.set(name, definition);
                cost += SchemaSize.upTo(Json.object().set(name, definition), available - cost);
            }
            if (cost > available) {
                return false;
            }
            room = available - cost;
            stub.shown().removeAll().setAll(written);
            definitions.setAll(added);
            stubs.addAll(newStubs);
            return true;
        }

        private JsonNode inPlace(JsonNode schema) {
            return schema.isObject() ? write(schema) : schema;
        }

        private ObjectNode write(JsonNode schema) {
            String name = definitionNamedBy(schema);
            if (name != null && !definitions.has(name) && referred.add(name)) {
                unwritten.add(name);
            }
            ObjectNode written = Json.object();
            schema.forEachEntry((keyword, value) -> {
                if (keyword.equals("description") && value.isString()) {
                    hasLongDescription |= value.stringValue().length() > MAX_SUMMARY_CHARS;
                    written.put(keyword, Excerpt.of(value.stringValue(), maxDescriptionChars));
                } else if (!DROPPED.contains(keyword) && !isBulkyAnnotation(keyword, value)) {
                    written.set(
                            keyword,
                            Keywords.mapSubschemas(
                                    keyword, value, IN_PLACE.contains(keyword) ? this::inPlace : this::stub));
                }
            });
            if (schema.path("unevaluatedProperties").isObject()) {
                written.putIfAbsent("additionalProperties", BooleanNode.TRUE);
            }
            alsoAnyOf(written, written.remove("oneOf"));
            if (written.has("then") || written.has("else")) {
                alsoAnyOf(
                        written,
                        Json.array()
                                .addAll(Stream.of("then", "else")
                                        .map(each -> requireNonNullElse(written.remove(each), (JsonNode) Json.object()))
                                        .toList()));
            }
            return written;
        }

        private JsonNode stub(JsonNode schema) {
            if (!schema.isObject() || schema.isEmpty()) {
                return schema;
            }
            ObjectNode shown = Json.object();
            Set<JsonType> types = typesOf(schema, 0);
            if (!types.isEmpty() && types.size() < JsonType.values().length) {
                shown.set("type", Types.spell(types));
                if (types.contains(JsonType.OBJECT)) {
                    shown.put("additionalProperties", true);
                }
            }
            newStubs.add(new Stub(shown, schema));
            return shown;
        }
    }

    /** Such as a long example, or a discriminator that maps every subclass. A model is better served by the structure. */
    private static boolean isBulkyAnnotation(String keyword, JsonNode value) {
        return !Keywords.constrains(keyword) && SchemaSize.exceeds(value, MAX_SUMMARY_CHARS);
    }

    private static void alsoAnyOf(ObjectNode schema, @Nullable JsonNode branches) {
        if (branches != null) {
            (schema.has("anyOf") ? schema.withArrayProperty("allOf").addObject() : schema).set("anyOf", branches);
        }
    }

    /** No fewer than a value of {@code schema} can have. */
    private Set<JsonType> typesOf(JsonNode schema, int depth) {
        String name = definitionNamedBy(schema);
        Set<JsonType> types = JsonType.allowedBy(schema);
        if (types.isEmpty() || depth == MAX_TYPE_DEPTH) {
            return EnumSet.allOf(JsonType.class);
        }
        if (name != null) {
            Set<JsonType> referred = typesByDefinition.get(name);
            if (referred == null) {
                referred = typesOf(originalDefinitions.get(name), depth + 1);
                typesByDefinition.put(name, referred);
            }
            types.retainAll(referred);
        }
        schema.path("allOf").forEach(member -> types.retainAll(typesOf(member, depth + 1)));
        for (String union : List.of("anyOf", "oneOf")) {
            if (!schema.path(union).isEmpty()) {
                types.retainAll(schema.path(union)
                        .valueStream()
                        .flatMap(branch -> typesOf(branch, depth + 1).stream())
                        .collect(Collectors.toSet()));
            }
        }
        return types;
    }

    /** Throws {@link NotCanonicalException} unless {@code schema}, by itself, can be read as 2020-12 with plain references. */
    private @Nullable String definitionNamedBy(JsonNode schema) {
        String reference = Json.string(schema, "$ref");
        String name = reference != null && reference.startsWith(CanonicalSchema.REFERENCE_PREFIX)
                ? CanonicalSchema.referenceIn(schema)
                : null;
        boolean foreignReference = reference != null && (name == null || !originalDefinitions.has(name));
        if (!canonical
                && (foreignReference
                        || Schemas.hasAny(schema, NOT_CANONICAL)
                        || schema.path("items").isArray())) {
            throw new NotCanonicalException();
        }
        return name;
    }
}
