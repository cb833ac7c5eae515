package dev.toolbridge.internal.conformance.bridge;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.conformance.check.StrictSchemas;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** Whether the tools arrive as they were defined. */
record DefinitionChecks(Route route) {
    List<Check> all() {
        List<Check> checks = new ArrayList<>(List.of(
                Check.must("tools", "Every tool is offered, from every page", this::allAreOffered),
                Check.must("names", "Names are distinct, and legal for the caller", this::namesAreLegal),
                Check.must("description", "A description arrives whole", this::descriptionIsWhole),
                Check.must(
                        "schema",
                        "A schema that every provider takes keeps all its keywords",
                        () -> JsonPattern.expect(
                                route.listed("described").schema(), described().path("inputSchema"))),
                Check.must(
                        "schema-references",
                        "What a $ref points to is kept, in place or inlined",
                        this::referencesSurvive)));
        if (route.has("mcpHost") && route.has("mcpSource")) {
            checks.add(Check.must(
                    "metadata",
                    "A title, annotations and an outputSchema are kept",
                    () -> JsonPattern.expect(
                            route.listed("described").raw(),
                            Json.without(described(), "name", "description", "inputSchema"))));
        }
        return checks;
    }

    private JsonNode described() {
        return requireNonNull(route.originals().get("described"));
    }

    private void allAreOffered() {
        Set<String> offered = route.list().keySet();
        Failed.ifAny(route.originals().entrySet().stream()
                .filter(tool -> !offered.contains(tool.getKey()))
                .map(tool -> tool.getValue().path("name").asString() + " is missing")
                .toList());
    }

    private void namesAreLegal() {
        Set<String> seen = new HashSet<>();
        String pattern = route.api().namePattern();
        for (BridgeApi.Listed tool : route.list().values()) {
            Failed.unless(tool.name().matches(pattern), "\"" + tool.name() + "\" does not match " + pattern);
            Failed.unless(seen.add(tool.name()), "two tools are named \"" + tool.name() + "\"");
        }
    }

    private void descriptionIsWhole() {
        String description = route.listed("described").description();
        Failed.unless(description.contains(described().path("description").asString()), "it reads: " + description);
    }

    private void referencesSurvive() {
        JsonNode schema = route.listed("referring").schema();
        Failed.ifAny(StrictSchemas.brokenReferences(schema).stream()
                .map(reference -> "$ref " + reference + " leads nowhere")
                .toList());
        Failed.unless(Json.text(schema).contains("postcode"), "the argument \"postcode\" is gone");
    }
}
