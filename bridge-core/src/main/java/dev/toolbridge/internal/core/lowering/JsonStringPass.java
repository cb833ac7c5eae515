package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.lowering.Profile.Rule;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.JsonType;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.schema.WorkBudget;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** The last resort: a value that has no shape which the provider can take is written as JSON inside a string. */
final class JsonStringPass {
    private static final String ALL_ARGUMENTS = "arguments";
    /** Other text is a string that lacks its quotes, such as {@code [draft] Plan}. */
    private static final Pattern MEANT_AS_JSON = Pattern.compile("[\\s\\[]*(\\{\\s*\"|\\[\\s*[\"\\d])");

    private JsonStringPass() {}

    static @Nullable Lowered cutWhatIsTooDeep(ObjectNode schema, SchemaPosition position) {
        if (position.hasRoomFor(Schemas.is(schema, JsonType.OBJECT) ? 1 : 0)) {
            return null;
        }
        ObjectNode resolved = resolve(schema, position);
        if (Types.isScalar(resolved) && !Schemas.hasAny(resolved, Schemas.COMBINATORS)) {
            return schema.has("$ref") ? position.lower(resolved) : null;
        }
        return encode(schema, position, "is not given a schema this deep or this large");
    }

    static @Nullable Lowered encodeShapeless(ObjectNode schema, SchemaPosition position) {
        if (!schema.has("type")) {
            return encode(schema, position, "cannot describe a value of any type");
        }
        if (!Types.isScalar(schema) && Schemas.literals(schema) != null) {
            return encode(schema, position, "cannot list objects or arrays as allowed values");
        }
        if (position.isRoot() || !Schemas.is(schema, JsonType.OBJECT) || Schemas.listsProperties(schema)) {
            return null;
        }
        JsonNode values = Schemas.otherValues(schema);
        if (!schema.has("additionalProperties") || (values != null && Schemas.acceptsAll(values))) {
            return encode(schema, position, "cannot describe an object with free keys");
        }
        return values == null && position.profile().has(Rule.OPENAPI)
                ? encode(schema, position, "refuses an object without properties")
                : null;
    }

    static Lowered encode(ObjectNode schema, SchemaPosition position, String why) {
        Lowered encoded = asString(resolve(schema, position), position, why);
        position.spend(Json.bytes(encoded.schema()).length);
        return encoded;
    }

    /** For a root that fits the provider in no other way. */
    static Lowered encodeAllArguments(ObjectNode root, SchemaPosition position) {
        Lowered text = asString(Json.copy(root).put("type", "object"), position, "cannot be given a schema this large");
        Mapping wrapping = Mapping.of(
                value -> Json.object().set(ALL_ARGUMENTS, text.mapping().lower(value, WorkBudget.full(value))),
                value ->
                        value.size() == 1 && text.mapping().restore(value.path(ALL_ARGUMENTS)) instanceof ObjectNode all
                                ? all
                                : value);
        return new Lowered(Schemas.record(Json.object().set(ALL_ARGUMENTS, text.schema())), wrapping);
    }

    private static Lowered asString(ObjectNode schema, SchemaPosition position, String why) {
        position.note("asks for this value as JSON in a string", why);
        position.attempt().usesJsonString = true;
        ObjectNode string =
                Schemas.ofType(JsonType.STRING).setAll(Json.copy(schema).retain("title", "description"));
        Keywords.describe(string, instruction(schema));
        ObjectNode shape = Schemas.constraints(schema);
        if (!saysNoMoreThanItsType(shape)) {
            Keywords.describe(string, "Its JSON Schema: " + DescriptionText.excerpt(shape));
        }
        if (schema.hasNonNull("default")) {
            DescriptionText.state(string, "default", schema.get("default"));
        }
        Set<JsonType> types = JsonType.allowedBy(schema);
        return new Lowered(string, Mapping.of(value -> write(value, types), value -> read(value, types)));
    }

    private static String instruction(ObjectNode schema) {
        if (Schemas.is(schema, JsonType.OBJECT) || Schemas.is(schema, JsonType.ARRAY)) {
            return "A JSON " + Json.string(schema, "type") + ", written as a string.";
        }
        return JsonType.allowedBy(schema).contains(JsonType.STRING)
                ? "A JSON value, written as a string, such as 7, \"text\" or {\"a\": 1}."
                : "A JSON value, written as a string.";
    }

    private static boolean saysNoMoreThanItsType(ObjectNode shape) {
        return !shape.path("type").isArray()
                && Json.without(shape, "type")
                        .propertyStream()
                        .allMatch(keyword -> Schemas.goesWithoutSaying(keyword.getKey(), keyword.getValue()));
    }

    /** Looks through one reference, so that the model is shown a shape and not only a name. */
    private static ObjectNode resolve(ObjectNode schema, SchemaPosition position) {
        String name = CanonicalSchema.referenceIn(schema);
        return name == null ? schema : Intersection.of(Json.without(schema, "$ref"), position.writeOut(name));
    }

    private static JsonNode write(JsonNode value, Set<JsonType> types) {
        return !value.isMissingNode() && types.contains(JsonType.of(value))
                ? StringNode.valueOf(Json.text(value))
                : value;
    }

    private static JsonNode read(JsonNode value, Set<JsonType> types) {
        try {
            JsonNode read = value.isString() ? Json.parse(value.stringValue()) : value;
            return types.contains(JsonType.of(read)) ? read : value;
        } catch (MalformedJsonException e) {
            if (MEANT_AS_JSON.matcher(value.stringValue()).lookingAt()) {
                throw new UnreadableException("is not valid JSON: " + e.getMessage());
            }
            return value;
        }
    }
}
