package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.FieldSanitizer;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Makes tools and results valid for a host's revision.
 *
 * <p>Every revision allows fields that it does not know, so newer fields stay for the hosts that understand them
 * anyway. What an older revision would reject, or never show, is turned into something that it has.
 */
final class RevisionAdapter {
    /** Before 2026-07-28, structured content is an object; any other value goes under this key. */
    private static final String WRAPPER = "result";

    private RevisionAdapter() {}

    static ObjectNode tool(Tool tool, Revision revision) {
        ObjectNode json = FieldSanitizer.TOOL.sanitize(ToolCodec.writeTool(tool));
        if (revision == Revision.V2025_11_25 || ToolCodec.runsOnlyAsTask(tool)) {
            // The bridge can make a task of any call and wait for any task, whatever the tool's own server needs.
            json.set(
                    "execution",
                    Json.without(json.path("execution"))
                            .put("taskSupport", revision.isBefore(Revision.V2025_11_25) ? "forbidden" : "optional"));
        }
        if (revision.isStateless()) {
            return json;
        }
        json.set("inputSchema", withObjectProperties(Json.objectAt(json, "inputSchema")));
        ObjectNode output = tool.outputSchema();
        if (output != null) {
            json.set("outputSchema", withObjectProperties(describesObject(output) ? output : wrapped(output)));
        }
        return json;
    }

    private static boolean describesObject(ObjectNode schema) {
        return "object".equals(Json.string(schema, "type"));
    }

    private static ObjectNode wrapped(ObjectNode schema) {
        ObjectNode inner = Json.without(schema, "$schema", "$id").deepCopy();
        rebaseReferences(inner);
        ObjectNode wrapper = Json.object().put("type", "object");
        if (schema.has("$schema")) {
            wrapper.set("$schema", schema.get("$schema"));
        }
        wrapper.putObject("properties").set(WRAPPER, inner);
        wrapper.putArray("required").add(WRAPPER);
        return wrapper;
    }

    private static void rebaseReferences(JsonNode node) {
        String reference = Json.string(node, "$ref");
        if (reference != null && (reference.equals("#") || reference.startsWith("#/"))) {
            ((ObjectNode) node).put("$ref", "#/properties/" + WRAPPER + reference.substring(1));
        }
        node.forEach(RevisionAdapter::rebaseReferences);
    }

    /** The older revisions want each top-level property to be an object, and hosts drop the whole list over one. */
    private static ObjectNode withObjectProperties(ObjectNode schema) {
        ObjectNode sanitized = Json.copy(schema);
        if (schema.has("properties")) {
            ObjectNode properties = sanitized.putObject("properties");
            schema.get("properties").forEachEntry((name, property) -> {
                ObjectNode equivalent = property.booleanValue(true)
                        ? Json.object()
                        : Json.object().set("not", Json.object());
                properties.set(name, property.isObject() ? property : equivalent);
            });
        }
        JsonNode required = schema.get("required");
        if (required != null && !(required.isArray() && required.valueStream().allMatch(JsonNode::isString))) {
            sanitized
                    .putArray("required")
                    .addAll(required.valueStream().filter(JsonNode::isString).toList());
        }
        return sanitized;
    }

    static ObjectNode result(ToolResult result, @Nullable ObjectNode outputSchema, Revision revision) {
        List<Content> content = new ArrayList<>(result.content().size() + 1);
        result.content().forEach(block -> content.add(content(block, revision)));
        JsonNode structured = result.structured();
        if (structured != null && revision.isBefore(Revision.V2025_06_18) && !isRepeatedIn(content, structured)) {
            content.add(Content.text(Json.text(structured)));
        }
        if (structured != null
                && !revision.isStateless()
                && (!structured.isObject() || (outputSchema != null && !describesObject(outputSchema)))) {
            structured = Json.object().set(WRAPPER, structured);
        }
        return ToolCodec.writeResult(new ToolResult(content, structured, result.error(), result.extras()));
    }

    private static boolean isRepeatedIn(List<Content> content, JsonNode structured) {
        return content.stream()
                .anyMatch(block -> block instanceof Content.Text text && Json.matches(text.text(), structured::equals));
    }

    static Content content(Content block, Revision revision) {
        boolean plain = block.extras().isEmpty() && !(block instanceof Content.Embedded);
        if (plain || block instanceof Content.Unknown) {
            return ofKnownKind(block, revision);
        }
        FieldSanitizer shape = block instanceof Content.Link ? FieldSanitizer.RESOURCE : FieldSanitizer.CONTENT;
        return ofKnownKind(ToolCodec.readContent(shape.sanitize(ToolCodec.writeContent(block))), revision);
    }

    private static Content ofKnownKind(Content block, Revision revision) {
        if (block instanceof Content.Unknown unknown) {
            return Content.text(Json.text(unknown.extras()));
        }
        if (block instanceof Content.Link link && revision.isBefore(Revision.V2025_06_18)) {
            return Content.text(Json.text(ToolCodec.writeContent(link)));
        }
        if (block instanceof Content.Audio audio && revision.isBefore(Revision.V2025_03_26)) {
            return new Content.Embedded(
                    "toolbridge:audio", audio.mimeType(), audio.base64(), true, Json.object(), audio.extras());
        }
        return block;
    }
}
