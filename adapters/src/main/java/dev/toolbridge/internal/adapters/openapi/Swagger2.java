package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.json.Json;
import java.net.URI;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Says what Swagger 2.0 writes differently in the words of OpenAPI 3, piece by piece as it is read. The document stays
 * as it is, so its references keep their meaning. Parameters are taken in this form under any version, since
 * descriptions that were converted by hand keep some.
 */
final class Swagger2 {
    private static final String FORM = "application/x-www-form-urlencoded";
    private static final String MULTIPART = "multipart/form-data";
    private static final String[] NOT_OF_THE_SCHEMA = {
        "name",
        "in",
        "description",
        "required",
        "collectionFormat",
        "allowEmptyValue",
        "style",
        "explode",
        "allowReserved"
    };

    private Swagger2() {}

    /** {@code home} is where the description came from, which supplies what it leaves out. */
    static String server(JsonNode document, JsonNode operation, URI home) {
        String host = document.path("host")
                .stringValue("")
                .strip()
                .replaceFirst("^\\w+://", "")
                .replaceFirst("/+$", "");
        String basePath = document.path("basePath").stringValue("").strip();
        String path = basePath.isEmpty() || basePath.startsWith("/") ? basePath : "/" + basePath;
        if (host.isEmpty()) {
            return path;
        }
        List<String> schemes = inherited("schemes", operation, document);
        boolean downloadedFromHost = host.equalsIgnoreCase(home.getRawAuthority());
        String scheme;
        if (downloadedFromHost && (schemes.isEmpty() || schemes.contains(home.getScheme()))) {
            scheme = home.getScheme();
        } else if (schemes.isEmpty()) {
            scheme = host.matches("(localhost|127\\.[\\d.]+|\\[::1])(:\\d+)?") ? "http" : "https";
        } else {
            scheme = schemes.contains("https") || !schemes.contains("http") ? "https" : "http";
        }
        return scheme + "://" + host + path;
    }

    /** The operation's own list, or else the document's. */
    static List<String> inherited(String key, JsonNode operation, JsonNode document) {
        JsonNode list = (operation.has(key) ? operation : document).path(key);
        return (list.isArray() ? list.valueStream() : Stream.of(list))
                .filter(JsonNode::isString)
                .map(JsonNode::stringValue)
                .toList();
    }

    static boolean isInBody(JsonNode parameter) {
        String location = parameter.path("in").stringValue("");
        return location.equalsIgnoreCase("body") || location.equalsIgnoreCase("formData");
    }

    /** A parameter with a {@code schema} and a {@code style}, if it had a {@code type} of its own instead. */
    static JsonNode parameter(JsonNode declared) {
        if (declared.has("schema")
                || declared.has("content")
                || !(declared.has("type") || declared.has("items") || declared.has("enum"))) {
            return declared;
        }
        ObjectNode upgraded = Json.without(declared).set("schema", Json.without(declared, NOT_OF_THE_SCHEMA));
        if (!declared.has("items") && !"array".equals(Json.string(declared, "type"))) {
            return upgraded;
        }
        String format = declared.path("collectionFormat").stringValue("csv");
        upgraded.putIfAbsent("explode", BooleanNode.valueOf(format.equals("multi")));
        return switch (format) {
            case "ssv" -> upgraded.put("style", "spaceDelimited");
            case "tsv" -> upgraded.put("style", "tabDelimited");
            case "pipes" -> upgraded.put("style", "pipeDelimited");
            default -> upgraded;
        };
    }

    /** The {@code requestBody} that the parameters in {@code body} and {@code formData} amount to. */
    static JsonNode requestBody(Collection<JsonNode> parameters, List<String> consumes) {
        Optional<JsonNode> whole = parameters.stream()
                .filter(parameter -> parameter.path("in").stringValue("").equalsIgnoreCase("body"))
                .reduce((ofPath, ofOperation) -> ofOperation);
        if (whole.isEmpty()) {
            return parameters.isEmpty() ? MissingNode.getInstance() : form(parameters, consumes);
        }
        ObjectNode body = Json.without(whole.get()).retain("description", "required");
        ObjectNode content = body.putObject("content");
        for (String type : consumes.isEmpty() ? List.of("application/json") : consumes) {
            content.putObject(type).set("schema", parameter(whole.get()).path("schema"));
        }
        return body;
    }

    private static JsonNode form(Collection<JsonNode> fields, List<String> consumes) {
        ObjectNode media = Json.object();
        ObjectNode schema = media.putObject("schema").put("type", "object");
        boolean hasFile = false;
        for (JsonNode declared : fields) {
            String name = declared.path("name").asString("");
            JsonNode field = parameter(declared);
            ObjectNode property = Json.without(field.path("schema"))
                    .setAll(Json.without(field).retain("description"));
            schema.withObjectProperty("properties").set(name, property);
            if (field.path("required").asBoolean(false)) {
                schema.withArrayProperty("required").add(name);
            }
            boolean isFile = SchemaTranslator.isBinary(property) || SchemaTranslator.isBinary(property.path("items"));
            if (field.has("explode") && !isFile) {
                media.withObjectProperty("encoding")
                        .set(name, Json.without(field).retain("style", "explode"));
            }
            hasFile |= isFile;
        }
        List<Body.Kind> kinds = consumes.stream().map(Body.Kind::of).toList();
        boolean multipart = hasFile || (kinds.contains(Body.Kind.MULTIPART) && !kinds.contains(Body.Kind.FORM));
        return Json.object()
                .put("required", schema.has("required"))
                .set("content", Json.object().set(multipart ? MULTIPART : FORM, media));
    }
}
