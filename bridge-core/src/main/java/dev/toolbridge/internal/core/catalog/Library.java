package dev.toolbridge.internal.core.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.text.Glob;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * The prompts, resources and instructions of a catalog, and the way from each back to its source.
 *
 * <p>Prompts are named like tools. A resource keeps its URI, since hosts and tool results refer to it; only where an
 * earlier source claims the same URI does it become {@code toolbridge://SOURCE/URI}.
 */
public final class Library {
    static final Library EMPTY = new Library(List.of());

    private static final String QUALIFIED = "toolbridge://";
    private static final Pattern TEMPLATE_VARIABLE = Pattern.compile("\\{[^}]*}");

    /** Where something lives, and what its source calls it. */
    public record Location(Mount mount, String ownName) {}

    private record Template(Glob shape, Mount mount) {}

    private final List<CompiledOffering> offerings;
    private final List<ObjectNode> prompts = new ArrayList<>();
    private final List<ObjectNode> resources = new ArrayList<>();
    private final List<ObjectNode> templates = new ArrayList<>();
    private final Map<String, Location> promptsByName = new HashMap<>();
    private final Map<String, Mount> ownersByUri = new HashMap<>();
    private final List<Template> shapes = new ArrayList<>();
    private final List<Mount> resourceSources = new ArrayList<>();

    Library(List<CompiledOffering> offerings) {
        this.offerings = offerings;
        for (CompiledOffering compiled : offerings) {
            Mount mount = compiled.mount();
            Offering offering = compiled.offering();
            if (offering.features().contains(Offering.Feature.RESOURCES)) {
                resourceSources.add(mount);
            }
            for (ObjectNode prompt : offering.prompts()) {
                String ownName = prompt.path("name").asString();
                String name = mount.freeName(ownName, promptsByName.keySet());
                promptsByName.put(name, new Location(mount, ownName));
                prompts.add(Json.copy(prompt).put("name", name));
            }
            offering.resources().forEach(resource -> resources.add(claim(mount, resource, "uri")));
            for (ObjectNode template : offering.templates()) {
                templates.add(claim(mount, template, "uriTemplate"));
                String shape = TEMPLATE_VARIABLE
                        .matcher(template.path("uriTemplate").asString())
                        .replaceAll("*");
                shapes.add(new Template(new Glob(shape), mount));
            }
        }
    }

    private ObjectNode claim(Mount mount, ObjectNode definition, String key) {
        String uri = definition.path(key).asString();
        return ownersByUri.computeIfAbsent(uri, unclaimed -> mount).equals(mount)
                ? definition
                : Json.copy(definition).put(key, qualifier(mount) + uri);
    }

    private static String qualifier(Mount mount) {
        return QUALIFIED + URLEncoder.encode(mount.name(), UTF_8) + "/";
    }

    public List<ObjectNode> prompts() {
        return Collections.unmodifiableList(prompts);
    }

    public List<ObjectNode> resources() {
        return Collections.unmodifiableList(resources);
    }

    public List<ObjectNode> templates() {
        return Collections.unmodifiableList(templates);
    }

    public @Nullable Location findPrompt(String name) {
        return promptsByName.get(name);
    }

    /** The sources that may have this URI or template, likeliest first: a server need not list all that it serves. */
    public List<Location> findResource(String uri) {
        if (uri.startsWith(QUALIFIED)) {
            for (Mount mount : resourceSources) {
                if (uri.startsWith(qualifier(mount))) {
                    return List.of(
                            new Location(mount, uri.substring(qualifier(mount).length())));
                }
            }
        }
        List<Mount> claimants = claimants(uri);
        return (claimants.isEmpty() ? resourceSources : claimants)
                .stream().map(mount -> new Location(mount, uri)).toList();
    }

    /** The URI under which callers reach what {@code mount} calls {@code ownUri}. */
    public String publicUri(Mount mount, String ownUri) {
        if (resourceSources.size() < 2 || !resourceSources.contains(mount)) {
            return ownUri;
        }
        List<Mount> claimants = claimants(ownUri);
        return claimants.isEmpty() || claimants.get(0).equals(mount) ? ownUri : qualifier(mount) + ownUri;
    }

    private List<Mount> claimants(String uri) {
        Mount owner = ownersByUri.get(uri);
        if (owner != null) {
            return List.of(owner);
        }
        return shapes.stream()
                .filter(template -> template.shape().matches(uri))
                .map(Template::mount)
                .distinct()
                .toList();
    }

    public boolean has(Offering.Feature feature) {
        return offerings.stream()
                .anyMatch(compiled -> compiled.offering().features().contains(feature));
    }

    /** The shortest time for which any source's lists stay fresh. */
    public Duration freshFor() {
        return offerings.stream()
                .map(compiled -> compiled.offering().freshFor())
                .min(Comparator.naturalOrder())
                .orElse(Duration.ZERO);
    }

    /** Each source's instructions, headed where needed so that a model can tell whose tools they describe. */
    public @Nullable String instructions() {
        StringJoiner all = new StringJoiner("\n\n");
        for (CompiledOffering compiled : offerings) {
            String text = compiled.offering().instructions();
            Mount mount = compiled.mount();
            if (text != null && !text.isBlank()) {
                String names = mount.prefix().isEmpty() ? "" : " (its names start with " + mount.publicName("") + ")";
                all.add(offerings.size() == 1 && names.isEmpty() ? text : "# " + mount.name() + names + "\n\n" + text);
            }
        }
        return all.length() == 0 ? null : all.toString();
    }
}
