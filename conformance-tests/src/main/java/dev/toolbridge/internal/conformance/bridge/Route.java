package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.check.Skipped;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import tools.jackson.databind.node.ObjectNode;

/** An API, and the source whose tools are reached through it. */
final class Route {
    private final String name;
    private final BridgeApi api;
    private final ToolSet source;
    private final Map<String, ObjectNode> originals;
    private Map<String, BridgeApi.Listed> known = Map.of();

    Route(String name, BridgeApi api, ToolSet source) {
        this.name = name;
        this.api = api;
        this.source = source;
        this.originals = source.tools();
    }

    String name() {
        return name;
    }

    BridgeApi api() {
        return api;
    }

    ToolSet source() {
        return source;
    }

    Map<String, ObjectNode> originals() {
        return originals;
    }

    boolean has(String trait) {
        return api.traits().contains(trait) || (trait.equals("mcpSource") && source == ToolSet.MCP);
    }

    /** Asks for the tools, and returns the source's own by key. Throws {@link Skipped} if there are none. */
    Map<String, BridgeApi.Listed> list() {
        List<BridgeApi.Listed> offered = api.tools();
        Map<String, BridgeApi.Listed> found = new LinkedHashMap<>();
        originals.forEach((key, original) -> offered.stream()
                .filter(tool -> tool.description().contains(source.mark(key))
                        || tool.name().endsWith(original.path("name").asString()))
                .findFirst()
                .ifPresent(tool -> found.put(key, tool)));
        Skipped.unless(
                !found.isEmpty(),
                "the bridge offers none of the runner's " + (source == ToolSet.MCP ? "MCP tools" : "functions")
                        + " here");
        return found;
    }

    /** Asks for the tools, and returns one. Throws {@link Skipped} if it is missing, which one check reports for all. */
    BridgeApi.Listed listed(String key) {
        return pick(list(), key);
    }

    /** What the bridge calls a tool. A key that is no tool's stands for itself. */
    String offeredName(String key) {
        if (known.size() < originals.size()) {
            known = list();
        }
        return originals.containsKey(key) ? pick(known, key).name() : key;
    }

    private static BridgeApi.Listed pick(Map<String, BridgeApi.Listed> tools, String key) {
        BridgeApi.Listed tool = tools.get(key);
        if (tool == null) {
            throw new Skipped("the tool that this needs is not offered");
        }
        return tool;
    }
}
