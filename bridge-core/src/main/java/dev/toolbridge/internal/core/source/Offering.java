package dev.toolbridge.internal.core.source;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * Everything that a source offers at one moment. Only MCP has prompts and resources, so their definitions stay JSON.
 *
 * @param prompts each with a {@code name}
 * @param resources each with a {@code uri}
 * @param templates each with a {@code uriTemplate}
 * @param serverInfo how an MCP server presents itself: its title, description, icons and web site
 * @param freshFor how long the lists may be cached without asking again
 * @param leftOut why each entry that the source could not make a tool of is missing
 */
public record Offering(
        List<Tool> tools,
        List<ObjectNode> prompts,
        List<ObjectNode> resources,
        List<ObjectNode> templates,
        @Nullable String instructions,
        ObjectNode serverInfo,
        Set<Feature> features,
        Duration freshFor,
        Map<String, String> leftOut) {

    public static final Offering NOTHING = ofTools(List.of());

    /** What a source can do beyond running tools. */
    public enum Feature {
        PROMPTS,
        RESOURCES,
        SUBSCRIPTIONS,
        COMPLETIONS,
        LOGGING
    }

    public Offering {
        tools = List.copyOf(tools);
        prompts = List.copyOf(prompts);
        resources = List.copyOf(resources);
        templates = List.copyOf(templates);
        features = Set.copyOf(features);
    }

    public static Offering ofTools(List<Tool> tools) {
        return ofTools(tools, Map.of());
    }

    public static Offering ofTools(List<Tool> tools, Map<String, String> leftOut) {
        return new Offering(
                tools, List.of(), List.of(), List.of(), null, Json.object(), Set.of(), Duration.ZERO, leftOut);
    }

    /** The same, for callers to read anew each time. */
    public Offering withoutFreshness() {
        return new Offering(
                tools, prompts, resources, templates, instructions, serverInfo, features, Duration.ZERO, leftOut);
    }

    public Offering withTools(List<Tool> newTools) {
        return new Offering(
                newTools, prompts, resources, templates, instructions, serverInfo, features, freshFor, leftOut);
    }
}
