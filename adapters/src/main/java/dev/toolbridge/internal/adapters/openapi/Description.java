package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.core.text.UnmatchedGlobs;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The operations of an OpenAPI 3 or Swagger 2 description.
 *
 * <p>It is read as a plain JSON tree. A parser with a typed model writes schemas back from that model, so whatever the
 * model has no field for, such as a keyword of another draft or a number's digits, would not survive.
 *
 * @param server the description's own first server, or empty
 * @param leftOut why each broken operation is not among the others, by its method and path
 * @param warnings the selection's globs that match nothing, and the faults that cost no more than a field
 */
public record Description(
        String server, List<Operation> operations, Map<String, String> leftOut, List<String> warnings) {
    /** Not TRACE, which would echo the credentials to the caller. */
    private static final Set<String> METHODS =
            Set.of("get", "head", "options", "put", "delete", "post", "patch", "query");

    private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS", "QUERY");
    private static final Pattern UNSAFE_IN_A_NAME = Pattern.compile("[^A-Za-z0-9_.-]+");
    private static final Pattern MEDIA_RANGE = Pattern.compile("[!-~][ -~]*");

    /** Which operations become tools. A glob is matched against each of an operation's labels. */
    public record Selection(List<Glob> include, List<Glob> exclude) {
        boolean admits(List<String> labels) {
            Predicate<Glob> matches = glob -> labels.stream().anyMatch(glob::matches);
            return (include.isEmpty() || include.stream().anyMatch(matches))
                    && exclude.stream().noneMatch(matches);
        }
    }

    /**
     * Throws {@link IllegalArgumentException} for a document that is no description. The result counts only
     * if no more {@code parts} are wanted afterwards.
     */
    public static Description read(DescriptionFiles parts, Selection selection, FixedParameters fixed) {
        JsonNode document = parts.main();
        References references = new References(parts, new LinkedHashSet<>());
        SecuritySchemes security = new SecuritySchemes(references, fixed);
        SchemaTranslator schemas =
                new SchemaTranslator(references, version(document).matches("[23](\\.0.*)?"));
        Set<String> names = new HashSet<>();
        Set<String> allLabels = new LinkedHashSet<>();
        List<Operation> operations = new ArrayList<>();
        Map<String, String> leftOut = new LinkedHashMap<>();
        references.resolve(document.path("paths")).forEachEntry((key, written) -> {
            if (key.startsWith("x-")) {
                return;
            }
            String path = key.startsWith("/") ? key : "/" + key;
            JsonNode item;
            try {
                item = references.resolve(written);
            } catch (IllegalArgumentException e) {
                leftOut.put(path, String.valueOf(e.getMessage()));
                return;
            }
            item.forEachEntry((verb, declared) -> {
                if (!METHODS.contains(verb.toLowerCase(Locale.ROOT))) {
                    return;
                }
                String method = verb.toUpperCase(Locale.ROOT);
                try {
                    JsonNode operation = references.resolve(declared);
                    // Named before the selection, so that a change of filters renames nothing.
                    String name = Names.free(nameOf(method, path, operation), names);
                    List<String> labels = labels(name, method, path, operation);
                    allLabels.addAll(labels);
                    if (selection.admits(labels)) {
                        if (!operation.isObject() || operation.has("$ref")) {
                            throw new IllegalArgumentException("it is not written out as an operation");
                        }

                        Operation.Route route = new Operation.Route(
                                method, path, server(operation, item, parts), accept(operation, references));
                        Signature signature = new Signature(references, schemas, fixed, route, item, operation);
                        operations.add(new Operation(
                                tool(name, route, item, operation, signature.schema()),
                                route,
                                signature.parameters(),
                                signature.body(),
                                fixed,
                                security.missingFor(operation, signature.parameters())));
                    }
                } catch (IllegalArgumentException e) {
                    leftOut.put(method + " " + path, String.valueOf(e.getMessage()));
                }
            });
        });
        List<String> warnings = new ArrayList<>(UnmatchedGlobs.ofOperations("include", selection.include(), allLabels));
        warnings.addAll(UnmatchedGlobs.ofOperations("exclude", selection.exclude(), allLabels));
        warnings.addAll(references.warnings());
        return new Description(server(document, document, parts), operations, leftOut, List.copyOf(warnings));
    }

    private static String version(JsonNode document) {
        String version = document.path(document.has("openapi") ? "openapi" : "swagger")
                .asString("")
                .strip();
        if (!version.matches("[23](\\..*)?")) {
            throw new IllegalArgumentException(
                    "this is not an OpenAPI description: it needs \"openapi\": \"3.x\" or \"swagger\": \"2.0\"");
        }
        return version;
    }

    private static String nameOf(String method, String path, JsonNode operation) {
        String id = UNSAFE_IN_A_NAME
                .matcher(operation.path("operationId").asString("").strip())
                .replaceAll("_");
        return id.replace("_", "").isEmpty()
                ? UNSAFE_IN_A_NAME
                        .matcher(method.toLowerCase(Locale.ROOT) + path)
                        .replaceAll("_")
                        .replaceFirst("_$", "")
                : id;
    }

    private static List<String> labels(String name, String method, String path, JsonNode operation) {
        List<String> labels =
                new ArrayList<>(List.of(name, operation.path("operationId").asString(name), method + " " + path, path));
        operation.path("tags").forEach(tag -> labels.add("tag:" + tag.asString("")));
        return labels;
    }

    private static Tool tool(String name, Operation.Route route, JsonNode item, JsonNode operation, ObjectNode schema) {
        JsonNode told = operation.hasNonNull("summary") || operation.hasNonNull("description") ? operation : item;
        String summary = told.path("summary").stringValue("").strip();
        String details = told.path("description").stringValue("").strip();
        String text = details.startsWith(summary) ? details : (summary + "\n\n" + details).strip();
        String description = (operation.path("deprecated").booleanValue(false) ? "Deprecated. " : "")
                + (text.isEmpty() ? route.method() + " " + route.path() : text);

        ObjectNode extras = Json.object();
        if (!summary.isEmpty()) {
            extras.put("title", summary);
        }
        boolean readOnly = SAFE_METHODS.contains(route.method());
        boolean deletes = route.method().equals("DELETE");
        ObjectNode hints = extras.putObject("annotations")
                .put("readOnlyHint", readOnly)
                .put("idempotentHint", readOnly || deletes || route.method().equals("PUT"));
        if (deletes) {
            hints.put("destructiveHint", true);
        }
        return new Tool(name, description, schema, null, extras);
    }

    /** The first server of the first owner that has one, with its variables at their defaults. */
    private static String server(JsonNode operation, JsonNode item, DescriptionFiles parts) {
        JsonNode server = Stream.of(operation, item, parts.main())
                .map(owner -> owner.path("servers").path(0))
                .filter(first -> first.path("url").isString())
                .findFirst()
                .orElse(MissingNode.getInstance());
        if (server.isMissingNode()) {
            return Swagger2.server(parts.main(), operation, parts.home());
        }
        return Operation.VARIABLE
                .matcher(server.path("url").stringValue("").strip())
                .replaceAll(use -> Matcher.quoteReplacement(server.path("variables")
                        .path(use.group(1))
                        .path("default")
                        .asString(use.group())));
    }

    /** A JSON type of its successful answers, which may be a vendor's; anything else is second best. */
    private static String accept(JsonNode operation, References references) {
        List<String> types = new ArrayList<>(
                Swagger2.inherited("produces", operation, references.parts().main()));
        operation.path("responses").forEachEntry((status, response) -> {
            try {
                if (status.startsWith("2")) {
                    types.addAll(references.resolve(response).path("content").propertyNames());
                }
            } catch (IllegalArgumentException unresolved) {
                types.add("application/json");
            }
        });
        return types.stream()
                .filter(type ->
                        type.contains("json") && MEDIA_RANGE.matcher(type).matches())
                .min(Comparator.comparing(type -> !type.equals("application/json")))
                .map(type -> type + ", */*;q=0.8")
                .orElse("");
    }
}
