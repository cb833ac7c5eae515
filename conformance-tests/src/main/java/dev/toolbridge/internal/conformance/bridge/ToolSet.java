package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.check.Cases;
import dev.toolbridge.internal.core.json.Json;
import java.util.LinkedHashMap;
import java.util.Map;
import tools.jackson.databind.node.ObjectNode;

/** The tools of one of the runner's two sources, as MCP definitions under their keys in {@code tools.json}. */
enum ToolSet {
    MCP("mcp", "m"),
    FUNCTIONS("functions", "f");

    private final String source;
    private final String letter;

    ToolSet(String source, String letter) {
        this.source = source;
        this.letter = letter;
    }

    Map<String, ObjectNode> tools() {
        Map<String, ObjectNode> tools = new LinkedHashMap<>();
        Cases.load(ToolSet.class, "tools.json").forEachEntry((key, tool) -> {
            if (Cases.applies(tool, "sources", source)) {
                tools.put(
                        key,
                        Json.without(tool, "sources")
                                .put("name", tool.path("name").asString().replace("@", letter))
                                .put(
                                        "description",
                                        mark(key) + " "
                                                + tool.path("description").asString()));
            }
        });
        return tools;
    }

    /** In a tool's description, so that it is known again whatever the bridge names it. */
    String mark(String key) {
        return "(conformance-" + source + "-" + key + ")";
    }
}
