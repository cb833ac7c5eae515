package dev.toolbridge.internal.adapters.profiles;

import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SchemaRegistryConfig;
import com.networknt.schema.SpecificationVersion;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;

/** The second law of lowering: a valid value has a lowered form that is valid, and that restores to it. */
final class Laws {
    /** The library as it comes, so that what is emitted is not judged by the code that repairs schemas. */
    private static final SchemaRegistry STOCK = SchemaRegistry.withDefaultDialect(
            SpecificationVersion.DRAFT_2020_12,
            builder -> builder.schemaRegistryConfig(SchemaRegistryConfig.builder()
                    .formatAssertionsEnabled(false)
                    .build()));

    private Laws() {}

    /** How the law fails for the first of {@code samples} for which it does. */
    static Optional<String> roundTripFailure(ObjectNode original, Target target, List<JsonNode> samples) {
        return roundTripFailure(original, target, target.lower(original), samples);
    }

    static Optional<String> roundTripFailure(
            ObjectNode original, Target target, LoweredSchema lowered, List<JsonNode> samples) {
        Schema judge =
                STOCK.getSchema(target == Target.GEMINI_OPENAPI ? fromOpenApi(lowered.schema()) : lowered.schema());
        // Where null is the default, it and absence are the same.
        boolean nullIsAbsence =
                target == Target.OPENAI_STRICT && original.findValues("default").contains(NullNode.getInstance());
        for (JsonNode value : meant(original, samples)) {
            JsonNode written = Json.parse(Json.text(lowered.lower(value)));
            JsonNode restored = lowered.restore(written);
            List<?> errors = judge.validate(written);
            if (!errors.isEmpty() || !same(value, restored, nullIsAbsence ? defaultingToNull(original) : Set.of())) {
                return Optional.of(
                        "%s%n  original %s%n  lowered %s%n  value %s%n  written %s%n  restored %s%n  errors %s"
                                .formatted(
                                        target,
                                        Json.text(original),
                                        Json.text(lowered.schema()),
                                        Json.text(value),
                                        Json.text(written),
                                        Json.text(restored),
                                        errors));
            }
        }
        return Optional.empty();
    }

    /** Where a schema's keywords imply its type, values of other types need not be sayable. */
    private static List<JsonNode> meant(ObjectNode original, List<JsonNode> samples) {
        CanonicalSchema canonical = CanonicalSchema.of(original);
        ObjectNode typed =
                (ObjectNode) withImpliedTypes(Json.copy(canonical.root()).set("$defs", canonical.definitions()));
        CompiledSchema asMeant = new SchemaCompiler().compile(typed);
        return samples.stream()
                .filter(value -> asMeant.violations(value).isEmpty())
                .toList();
    }

    private static JsonNode withImpliedTypes(JsonNode schema) {
        if (!schema.isObject()) {
            return schema;
        }
        ObjectNode typed = Json.object();
        schema.forEachEntry((keyword, value) -> typed.set(
                keyword,
                Set.of("not", "if").contains(keyword)
                        ? value
                        : Keywords.mapSubschemas(keyword, value, Laws::withImpliedTypes)));
        if (Stream.of("type", "enum", "const").noneMatch(schema::has)) {
            impliedTypes(schema).forEach(type -> typed.withArrayProperty("type").add(type.keyword()));
        }
        return typed;
    }

    static List<JsonType> impliedTypes(JsonNode schema) {
        return Stream.of(JsonType.values())
                .filter(type -> schema.propertyNames().stream()
                        .anyMatch(keyword -> !keyword.equals("required")
                                && Keywords.constrains(keyword, type)
                                && !Keywords.constrains(keyword, JsonType.NULL)))
                .toList();
    }

    static List<?> stockErrors(ObjectNode schema, JsonNode value) {
        return STOCK.getSchema(schema).validate(value);
    }

    private static Set<String> defaultingToNull(JsonNode schema) {
        Set<String> names = new HashSet<>();
        schema.path("properties").forEachEntry((name, property) -> {
            if (property.path("default").isNull()) {
                names.add(name);
            }
        });
        schema.forEach(child -> names.addAll(defaultingToNull(child)));
        return names;
    }

    /** Equal down to the spelling of numbers, except that a null under one of {@code mayVanish} may be gone. */
    private static boolean same(JsonNode sent, JsonNode restored, Set<String> mayVanish) {
        if (sent.isObject() && restored.isObject()) {
            return sent.propertyNames().containsAll(restored.propertyNames())
                    && sent.propertyNames().stream()
                            .allMatch(key -> restored.has(key)
                                    ? same(sent.get(key), restored.get(key), mayVanish)
                                    : sent.get(key).isNull() && mayVanish.contains(key));
        }
        if (sent.isArray() && restored.isArray() && sent.size() == restored.size()) {
            return IntStream.range(0, sent.size()).allMatch(i -> same(sent.get(i), restored.get(i), mayVanish));
        }
        return Json.text(sent).equals(Json.text(restored));
    }

    /** Objects are closed, since a model held to the schema writes no key that it does not list. */
    private static JsonNode fromOpenApi(JsonNode schema) {
        ObjectNode plain = Json.object();
        schema.forEachEntry(
                (keyword, value) -> plain.set(keyword, Keywords.mapSubschemas(keyword, value, Laws::fromOpenApi)));
        if (plain.has("type")) {
            plain.put("type", plain.get("type").stringValue().toLowerCase(Locale.ROOT))
                    .put("additionalProperties", false);
        }
        return plain.remove("nullable") == null
                ? plain
                : Json.object()
                        .set("anyOf", Json.array().add(plain).add(Json.object().put("type", "null")));
    }
}
