package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A {@code oneOf} that only its discriminator tells apart, as generators write a class with subclasses. In JSON Schema
 * such a value matches several branches, and so is never valid.
 */
final class Discriminator {
    private static final int MAX_ANCESTORS = 4;

    private Discriminator() {}

    /**
     * Makes such a union an {@code anyOf} whose branches say their tags. The tags are not enforced, since generators
     * often leave out the mapping that a service really uses.
     *
     * @param converted what became of {@code written}, with branches that the caller owns
     */
    static void loosen(JsonNode written, ObjectNode converted, References references) {
        JsonNode branches = written.path("oneOf");
        if (!branches.isArray() || !converted.has("oneOf") || converted.has("anyOf")) {
            return;
        }
        boolean overlaps = false;
        for (int i = 0; i < branches.size(); i++) {
            JsonNode branch = branches.get(i);
            List<JsonNode> lineage = lineage(branch, references, 0).toList();
            Optional<JsonNode> discriminator = Stream.concat(Stream.of(written), lineage.stream())
                    .map(schema -> schema.path("discriminator"))
                    .filter(found -> found.path("propertyName").isString())
                    .findFirst();
            if (discriminator.isEmpty()) {
                continue;
            }
            String property = discriminator.get().path("propertyName").stringValue();
            if (lineage.stream().noneMatch(schema -> fixes(schema, property, references))) {
                overlaps = true;
                if (branch.path("$ref").isString() && converted.path("oneOf").get(i) instanceof ObjectNode said) {
                    String tags = tags(
                            discriminator.get(), references.addressIn(branch).name());
                    Keywords.describe(said, "With \"" + property + "\": " + tags + ".");
                }
            }
        }
        if (overlaps) {
            converted.set("anyOf", converted.remove("oneOf"));
        }
    }

    /** The schema, and those that it extends. */
    private static Stream<JsonNode> lineage(JsonNode written, References references, int depth) {
        JsonNode schema = references.resolve(written);
        return Stream.concat(
                Stream.of(schema),
                schema.path("allOf")
                        .valueStream()
                        .limit(depth < MAX_ANCESTORS ? MAX_ANCESTORS : 0)
                        .flatMap(part -> lineage(part, references, depth + 1)));
    }

    private static boolean fixes(JsonNode schema, String property, References references) {
        JsonNode tag = references.resolve(schema.path("properties").path(property));
        return tag.has("const") || tag.path("enum").size() == 1;
    }

    /** Those that are mapped to the schema, by its name or a reference to it; else its name. */
    private static String tags(JsonNode discriminator, String name) {
        List<String> mapped = Json.objectAt(discriminator, "mapping").properties().stream()
                .filter(entry -> {
                    String target = entry.getValue().stringValue("").replaceFirst("\\.(json|ya?ml)$", "");
                    return target.equals(name) || target.endsWith("/" + name);
                })
                .map(Map.Entry::getKey)
                .toList();
        return (mapped.isEmpty() ? List.of(name) : mapped)
                .stream().map(tag -> '"' + tag + '"').collect(Collectors.joining(" or "));
    }
}
