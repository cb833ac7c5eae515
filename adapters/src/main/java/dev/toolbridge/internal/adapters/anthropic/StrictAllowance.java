package dev.toolbridge.internal.adapters.anthropic;

import dev.toolbridge.internal.adapters.provider.Fitting;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.function.ToIntFunction;
import tools.jackson.databind.JsonNode;

/** Counts what the strict tools of one request use of Anthropic's limits, which are on all of them together. */
public final class StrictAllowance {
    public static final String NOTE =
            "Left out \"strict\" from some tools: Anthropic limits how many tools, optional parameters and unions of a request are strict";
    private static final int MAX_TOOLS = 20;
    private static final int MAX_OPTIONAL_PARAMETERS = 24;
    private static final int MAX_UNIONS = 16;

    private int tools;
    private int optional;
    private int unions;

    /** The client's tools come first, so it is the bridge's that give way. */
    static void enforce(Fitting request) {
        StrictAllowance allowance = new StrictAllowance();
        if (request.body()
                .replaceEach(
                        "tools",
                        tool -> !tool.path("strict").asBoolean(false) || allowance.take(tool.path("input_schema"))
                                ? tool
                                : Json.without(tool, "strict"))) {
            request.notes().add(NOTE);
        }
    }

    /** Whether a tool with this schema may still be strict. If so, it is counted. */
    boolean take(JsonNode schema) {
        if (tools == MAX_TOOLS) {
            return false;
        }
        int moreOptional = sum(
                schema,
                node -> node.path("properties").size() - node.path("required").size());
        int moreUnions =
                sum(schema, node -> node.has("anyOf") || node.path("type").isArray() ? 1 : 0);
        if (optional + moreOptional > MAX_OPTIONAL_PARAMETERS || unions + moreUnions > MAX_UNIONS) {
            return false;
        }
        tools++;
        optional += moreOptional;
        unions += moreUnions;
        return true;
    }

    private static int sum(JsonNode schema, ToIntFunction<JsonNode> count) {
        return count.applyAsInt(schema)
                + schema.propertyStream()
                        .flatMap(keyword -> Keywords.subschemas(keyword.getKey(), keyword.getValue()).stream())
                        .mapToInt(inner -> sum(inner, count))
                        .sum();
    }
}
