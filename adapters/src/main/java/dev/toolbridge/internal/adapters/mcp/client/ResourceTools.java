package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.catalog.ResourceRouter;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.RevisedSource;
import dev.toolbridge.internal.core.source.Source;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Adds tools that list and read a source's resources and prompts, for callers that have nothing but tools. */
public final class ResourceTools extends RevisedSource {
    private static final Tool LIST_RESOURCES = tool(
            "list_resources", "Lists the resources and resource templates that read_resource can read.", "{}", "[]");
    private static final Tool READ_RESOURCE = tool("read_resource", "Reads one resource.", """
            {"uri": {"type": "string", "description": "A listed URI, or a template with its variables filled in"}}""", "[\"uri\"]");
    private static final Tool LIST_PROMPTS =
            tool("list_prompts", "Lists the prompts that get_prompt can fetch, with their arguments.", "{}", "[]");
    private static final Tool GET_PROMPT =
            tool("get_prompt", "Fetches one prompt with its arguments filled in.", """
            {"name": {"type": "string"}, "arguments": {"type": "object", "additionalProperties": {"type": "string"}}}""", "[\"name\"]");

    private final String sourceName;
    private final boolean resources;
    private final boolean prompts;
    /** Our tools by the names that they got beside the source's own. */
    private Map<String, Tool> added = Map.of();

    private Offering offering = Offering.NOTHING;

    public ResourceTools(String sourceName, Source source, boolean resources, boolean prompts) {
        super(source);
        this.sourceName = sourceName;
        this.resources = resources;
        this.prompts = prompts;
    }

    private static Tool tool(String name, String description, String properties, String required) {
        ObjectNode schema = Json.object()
                .put("type", "object")
                .set("properties", Json.parse(properties))
                .set("required", Json.parse(required))
                .put("additionalProperties", false);
        ObjectNode extras = Json.object().set("annotations", Json.object().put("readOnlyHint", true));
        return new Tool(name, description, schema, null, extras);
    }

    @Override
    protected Offering revise(Offering offered) {
        List<Tool> wanted = new ArrayList<>();
        if (resources && offered.features().contains(Offering.Feature.RESOURCES)) {
            wanted.addAll(List.of(LIST_RESOURCES, READ_RESOURCE));
        }
        if (prompts && offered.features().contains(Offering.Feature.PROMPTS)) {
            wanted.addAll(List.of(LIST_PROMPTS, GET_PROMPT));
        }
        Set<String> taken = offered.tools().stream().map(Tool::name).collect(Collectors.toSet());
        List<Tool> tools = new ArrayList<>(offered.tools());
        offering = offered;
        added = new HashMap<>();
        for (Tool tool : wanted) {
            String name = tool.name();
            while (taken.contains(name)) {
                name = "mcp_" + name;
            }
            added.put(name, tool);
            tools.add(tool.withName(name));
        }
        return offered.withTools(tools);
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        Tool ours = added.get(tool.name());
        if (ours == null) {
            return super.call(tool, arguments, context);
        }
        if (ours.equals(READ_RESOURCE)) {
            String uri = ResourceRouter.ownUri(sourceName, arguments.path("uri").asString());
            return fetch(Fetch.RESOURCE, Json.object().put("uri", uri), context).thenApply(ResourceTools::contents);
        }
        if (ours.equals(GET_PROMPT)) {
            return fetch(Fetch.PROMPT, arguments, context).thenApply(ResourceTools::messages);
        }
        ObjectNode lists = Json.object();
        if (ours.equals(LIST_PROMPTS)) {
            lists.putArray("prompts").addAll(offering.prompts());
        } else {
            lists.putArray("resources").addAll(offering.resources());
            lists.putArray("resourceTemplates").addAll(offering.templates());
        }
        return completedFuture(ToolResult.json(lists));
    }

    private static ToolResult contents(ObjectNode result) {
        List<Content> content = new ArrayList<>();
        for (JsonNode resource : result.path("contents")) {
            content.add(
                    ToolCodec.readContent(Json.object().put("type", "resource").set("resource", resource)));
        }
        return new ToolResult(content, null, false, Json.object());
    }

    private static ToolResult messages(ObjectNode result) {
        List<Content> content = new ArrayList<>();
        for (JsonNode message : result.path("messages")) {
            content.add(Content.text(message.path("role").asString("user") + ":"));
            content.add(ToolCodec.readContent(message.path("content")));
        }
        return new ToolResult(content, null, false, Json.object());
    }
}
