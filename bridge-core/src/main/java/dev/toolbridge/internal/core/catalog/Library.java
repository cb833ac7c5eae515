package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.source.Offering;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** What a catalog has beside tools: prompts, which are named like tools, resources and instructions. */
public final class Library {
    static final Library EMPTY = new Library(List.of());

    /** Where something lives, and what its source calls it. */
    public record Location(Mount mount, String ownName) {}

    private final List<ExposedSource> sources;
    private final ResourceRouter resources;
    private final List<ObjectNode> prompts = new ArrayList<>();
    private final Map<String, Location> promptsByName = new HashMap<>();

    Library(List<ExposedSource> sources) {
        this.sources = sources;
        this.resources = new ResourceRouter(sources);
        for (ExposedSource source : sources) {
            for (ObjectNode prompt : source.prompts()) {
                String ownName = prompt.path("name").asString();
                String name = source.mount().freeName(ownName, promptsByName.keySet());
                promptsByName.put(name, new Location(source.mount(), ownName));
                prompts.add(Json.copy(prompt).put("name", name));
            }
        }
    }

    public List<ObjectNode> prompts() {
        return Collections.unmodifiableList(prompts);
    }

    public @Nullable Location findPrompt(String name) {
        return promptsByName.get(name);
    }

    public ResourceRouter resources() {
        return resources;
    }

    public boolean has(Offering.Feature feature) {
        return sources.stream().anyMatch(source -> source.has(feature));
    }

    /** Whether any tool has a view, as MCP Apps calls it. */
    public boolean hasViews() {
        return sources.stream().anyMatch(source -> !source.views().isEmpty());
    }

    List<ExposedSource> sources() {
        return sources;
    }

    @Nullable
    ExposedSource source(String name) {
        return sources.stream()
                .filter(source -> source.mount().name().equals(name))
                .findFirst()
                .orElse(null);
    }

    /** How one source presents itself: its title, icons and the like. Empty if it is not here. */
    public ObjectNode serverInfo(String name) {
        ExposedSource source = source(name);
        return source == null ? Json.object() : source.offering().serverInfo();
    }

    /** Each source's instructions, headed where needed so that a model can tell whose tools they describe. */
    public @Nullable String instructions() {
        StringJoiner all = new StringJoiner("\n\n");
        for (ExposedSource source : sources) {
            String text = source.offering().instructions();
            Mount mount = source.mount();
            if (text != null && !text.isBlank()) {
                String names = mount.prefix().isEmpty() ? "" : " (its names start with " + mount.publicName("") + ")";
                all.add(sources.size() == 1 && names.isEmpty() ? text : "# " + mount.name() + names + "\n\n" + text);
            }
        }
        return all.length() == 0 ? null : all.toString();
    }
}
