package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.source.Offering;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import tools.jackson.databind.node.ObjectNode;

/**
 * What a scope may use of one source, apart from its tools.
 *
 * @param open whether all its prompts and resources may be used, or only the {@code views}
 * @param views the URIs of the views of those of its tools that the scope has
 */
record ExposedSource(Mount mount, Offering offering, boolean open, Set<String> views) {
    static ExposedSource whole(CompiledOffering compiled) {
        return of(compiled, true, name -> true);
    }

    /** {@code granted} takes a tool's own name. */
    static ExposedSource of(CompiledOffering compiled, boolean open, Predicate<String> granted) {
        Set<String> views = compiled.items().stream()
                .map(CompiledOffering.Item::tool)
                .filter(tool -> open || granted.test(tool.name()))
                .flatMap(AppMetadata::viewUris)
                .collect(Collectors.toSet());
        return new ExposedSource(compiled.mount(), compiled.offering(), open, views);
    }

    boolean has(Offering.Feature feature) {
        if (feature == Offering.Feature.RESOURCES && !views.isEmpty()) {
            return true;
        }
        return offering.features().contains(feature) && (open || feature == Offering.Feature.LOGGING);
    }

    /** Whether it has resources at all, be they open to the scope or not. */
    boolean servesResources() {
        return !views.isEmpty() || offering.features().contains(Offering.Feature.RESOURCES);
    }

    boolean allows(String uri) {
        return open || views.contains(uri);
    }

    List<ObjectNode> prompts() {
        return open ? offering.prompts() : List.of();
    }

    List<ObjectNode> resources() {
        return open
                ? offering.resources()
                : offering.resources().stream()
                        .filter(resource -> allows(resource.path("uri").asString()))
                        .toList();
    }

    List<ObjectNode> templates() {
        return open ? offering.templates() : List.of();
    }
}
