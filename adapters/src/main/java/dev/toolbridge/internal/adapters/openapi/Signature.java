package dev.toolbridge.internal.adapters.openapi;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Gathers one operation's parameters and body into the input schema of its tool. */
final class Signature {
    private static final Pattern HEADER_NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");

    /** OpenAPI ignores the first three as parameters; the others would let an argument move or reframe the request. */
    private static final Set<String> RESERVED_HEADERS = Keywords.words("accept content-type authorization host"
            + " content-length transfer-encoding connection upgrade expect te trailer keep-alive accept-encoding"
            + " content-encoding proxy-authorization");

    private static final Set<String> SPREADABLE = Keywords.words("type properties required additionalProperties");

    private final References references;
    private final SchemaTranslator.Use schemas;
    private final FixedParameters fixed;
    private final Operation.Route route;
    private final ObjectNode root = Json.object().put("type", "object");
    private final ObjectNode properties = root.putObject("properties");
    private final ArrayNode required = Json.array();
    private final Set<String> arguments = new HashSet<>();
    private final List<Parameter> parameters = new ArrayList<>();
    private Operation.@Nullable BodyBinding body;

    /** A parameter that cannot be used is left out, with a warning. */
    Signature(
            References references,
            SchemaTranslator schemas,
            FixedParameters fixed,
            Operation.Route route,
            JsonNode pathItem,
            JsonNode operation) {
        this.references = references;
        this.schemas = schemas.new Use();
        this.fixed = fixed;
        this.route = route;
        root.put("additionalProperties", false);
        Map<Boolean, List<JsonNode>> byInBody =
                declarations(pathItem, operation).stream().collect(Collectors.partitioningBy(Swagger2::isInBody));
        requireNonNull(byInBody.get(false))
                .forEach(declared -> orWarn(() -> addParameter(Swagger2.parameter(declared))));
        addBody(
                operation.hasNonNull("requestBody")
                        ? requestBody(operation.get("requestBody"))
                        : Swagger2.requestBody(
                                requireNonNull(byInBody.get(true)),
                                Swagger2.inherited(
                                        "consumes",
                                        operation,
                                        references.parts().main())));
        if (!required.isEmpty()) {
            root.set("required", required);
        }
        ObjectNode definitions = this.schemas.definitions();
        if (!definitions.isEmpty()) {
            root.set("$defs", definitions);
        }
    }

    ObjectNode schema() {
        return root;
    }

    List<Parameter> parameters() {
        return parameters;
    }

    Operation.@Nullable BodyBinding body() {
        return body;
    }

    /** The path's own variables come first, and count whether they are declared or not. */
    private Collection<JsonNode> declarations(JsonNode pathItem, JsonNode operation) {
        Map<String, JsonNode> byLocationAndName = new LinkedHashMap<>();
        Operation.VARIABLE
                .matcher(route.path().replaceFirst("[?#].*", ""))
                .results()
                .forEach(use -> {
                    ObjectNode undeclared = Json.object().put("in", "path").put("name", use.group(1));
                    undeclared.putObject("schema").put("type", "string");
                    byLocationAndName.put("path " + use.group(1), undeclared);
                });
        for (JsonNode owner : List.of(pathItem, operation)) {
            for (JsonNode written : references.resolveOrIgnore(owner.path("parameters"))) {
                orWarn(() -> declare(references.resolve(written), byLocationAndName));
            }
        }
        return byLocationAndName.values();
    }

    private static void declare(JsonNode declared, Map<String, JsonNode> byLocationAndName) {
        String location = declared.path("in").stringValue("").toLowerCase(Locale.ROOT);
        String name = declared.path("name").asString("");
        if (name.isEmpty() && !location.equals("body")) {
            throw new IllegalArgumentException("it has no name");
        }
        String key = location + " " + (location.equals("header") ? name.toLowerCase(Locale.ROOT) : name);
        if (!location.equals("path") || byLocationAndName.containsKey(key)) {
            byLocationAndName.put(key, declared);
        }
    }

    private void orWarn(Runnable readParameter) {
        try {
            readParameter.run();
        } catch (IllegalArgumentException e) {
            warn("a parameter is left out", e);
        }
    }

    private void warn(String consequence, IllegalArgumentException cause) {
        references
                .warnings()
                .add(route.method() + " " + Excerpt.of(route.path()) + ": " + consequence + ": " + cause.getMessage());
    }

    private JsonNode requestBody(JsonNode written) {
        try {
            return references.resolve(written);
        } catch (IllegalArgumentException e) {
            warn("its body takes any JSON", e);
            return Json.object().set("content", Json.object().set("application/json", Json.object()));
        }
    }

    private void addParameter(JsonNode declared) {
        Parameter.Location location =
                Parameter.Location.named(declared.path("in").stringValue(""));
        String name = declared.path("name").asString();
        boolean isHeader = location == Parameter.Location.HEADER;
        if (fixed.sets(location, name) || (isHeader && RESERVED_HEADERS.contains(name.toLowerCase(Locale.ROOT)))) {
            return;
        }
        if (isHeader && !HEADER_NAME.matcher(name).matches()) {
            throw new IllegalArgumentException("\"" + Excerpt.of(name) + "\" is not a valid header name");
        }
        JsonNode holder = declared;
        Style style = Style.read(declared, location.defaultStyle());
        for (Map.Entry<String, JsonNode> content : declared.path("content").properties()) {
            holder = content.getValue();
            style = Body.Kind.of(content.getKey()) == Body.Kind.JSON ? Style.JSON : style;
        }
        ObjectNode schema = schemas.inline(holder.path("schema"));
        for (String annotation : List.of("deprecated", "example")) {
            if (declared.has(annotation)) {
                schema.putIfAbsent(annotation, declared.get(annotation));
            }
        }
        String wanted = arguments.contains(name) ? name + "_" + location.name().toLowerCase(Locale.ROOT) : name;
        String argument =
                add(wanted, described(schema, declared), location == Parameter.Location.PATH || isRequired(declared));
        parameters.add(new Parameter(argument, location, name, style));
    }

    private void addBody(JsonNode declared) {
        Map.Entry<String, JsonNode> media = references.resolveOrIgnore(declared.path("content")).properties().stream()
                .min(Comparator.comparing((Map.Entry<String, JsonNode> entry) -> Body.Kind.of(entry.getKey()))
                        .thenComparing(entry -> !entry.getKey().equals("application/json")))
                .orElse(null);
        if (media == null) {
            return;
        }
        JsonNode content = references.resolveOrIgnore(media.getValue());
        Body format = Body.read(media.getKey(), content, references);
        JsonNode written = content.path("schema");
        ObjectNode schema =
                described(format.hasFields() ? schemas.inline(written) : rawSchema(format, written), declared);
        if (format.hasFields()
                && listsAllItRequires(references.resolveSchema(written))
                && canSpread(schema, isRequired(declared))) {
            root.remove("additionalProperties");
            root.setAll(Json.without(schema, "type", "properties", "required"));
            properties.setAll(Json.objectAt(schema, "properties"));
            schema.path("required").forEach(required::add);
            body = new Operation.BodyBinding(format, null, isRequired(declared));
        } else {
            body = new Operation.BodyBinding(format, add("body", schema, isRequired(declared)), isRequired(declared));
        }
    }

    /** A body that is neither JSON nor a form is given as one string, whatever the shape of what that spells. */
    private ObjectNode rawSchema(Body format, JsonNode written) {
        boolean binary = format.kind() == Body.Kind.BINARY;
        JsonNode declared = references.resolveSchema(written);
        if (!binary && "string".equals(Json.string(declared, "type")) && !SchemaTranslator.isBinary(declared)) {
            return schemas.inline(written);
        }
        ObjectNode schema =
                described(Json.object().put("type", "string"), declared).put("contentMediaType", format.mediaType());
        if (!binary && declared.has("properties")) {
            schema.set("contentSchema", schemas.inline(written));
        }
        return binary ? SchemaTranslator.asBase64(schema) : schema;
    }

    private static boolean listsAllItRequires(JsonNode schema) {
        return schema.path("required")
                .valueStream()
                .allMatch(name -> schema.path("properties").has(name.asString("")));
    }

    /** Whether the body's fields can stand beside the parameters and still mean just the same. */
    private boolean canSpread(ObjectNode schema, boolean bodyIsRequired) {
        JsonNode fields = schema.path("properties");
        JsonNode needed = schema.path("required");
        return !fields.isEmpty()
                && "object".equals(schema.path("type").isMissingNode() ? "object" : Json.string(schema, "type"))
                && schema.propertyNames().stream().filter(Keywords::constrains).allMatch(SPREADABLE::contains)
                && schema.path("additionalProperties").isEmpty()
                && (bodyIsRequired || needed.isEmpty())
                && fields.propertyNames().stream().noneMatch(arguments::contains);
    }

    private String add(String wanted, ObjectNode schema, boolean isRequired) {
        String argument = Names.free(wanted, arguments);
        properties.set(argument, schema);
        if (isRequired) {
            required.add(argument);
        }
        return argument;
    }

    private static boolean isRequired(JsonNode declared) {
        return declared.path("required").asBoolean(false);
    }

    private static ObjectNode described(ObjectNode schema, JsonNode declared) {
        String description = declared.path("description").stringValue("");
        if (!schema.path("description").stringValue("").contains(description)) {
            Keywords.describe(schema, description);
        }
        return schema;
    }
}
