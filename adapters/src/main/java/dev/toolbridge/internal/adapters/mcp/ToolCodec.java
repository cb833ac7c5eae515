package dev.toolbridge.internal.adapters.mcp;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Tools and their results in MCP's JSON, without loss in either direction. */
public final class ToolCodec {
    private ToolCodec() {}

    /** Throws {@link IllegalArgumentException} for a definition with no name, or a schema that is no object. */
    public static Tool readTool(JsonNode json) {
        String name = Json.string(json, "name");
        if (name == null) {
            throw new IllegalArgumentException("a tool needs a \"name\"");
        }
        if (json.hasNonNull("inputSchema") && !json.get("inputSchema").isObject()) {
            throw new IllegalArgumentException("the inputSchema of \"" + Excerpt.of(name) + "\" is not an object");
        }
        return new Tool(
                name,
                Json.string(json, "description"),
                Json.objectAt(json, "inputSchema"),
                json.get("outputSchema") instanceof ObjectNode output ? output : null,
                Json.without(json, "name", "description", "inputSchema", "outputSchema"));
    }

    public static ObjectNode writeTool(Tool tool) {
        ObjectNode json = Json.object().put("name", tool.name());
        if (tool.description() != null) {
            json.put("description", tool.description());
        }
        json.set("inputSchema", asObjectSchema(tool.inputSchema()));
        if (tool.outputSchema() != null) {
            json.set("outputSchema", tool.outputSchema());
        }
        return json.setAll(tool.extras());
    }

    /** Whether a 2025-11-25 server refuses a plain call of this tool. */
    public static boolean runsOnlyAsTask(Tool tool) {
        return "required".equals(Json.string(tool.extras().path("execution"), "taskSupport"));
    }

    /** Arguments are always an object, and MCP wants every input schema to say so. */
    private static ObjectNode asObjectSchema(ObjectNode schema) {
        return "object".equals(Json.string(schema, "type"))
                ? schema
                : Json.object().put("type", "object").setAll(Json.without(schema, "type"));
    }

    public static ToolResult readResult(JsonNode json) {
        JsonNode blocks = json.path("content");
        List<Content> content = new ArrayList<>(blocks.size());
        if (blocks.isArray()) {
            blocks.forEach(block -> content.add(readContent(block)));
        } else if (json.hasNonNull("content")) {
            content.add(readContent(blocks));
        }
        return new ToolResult(
                content,
                json.hasNonNull("structuredContent") ? json.get("structuredContent") : null,
                json.path("isError").booleanValue(false),
                Json.without(json, "content", "structuredContent", "isError", "resultType"));
    }

    public static ObjectNode writeResult(ToolResult result) {
        ObjectNode json = Json.object();
        ArrayNode content = json.putArray("content");
        result.content().forEach(block -> content.add(writeContent(block)));
        if (result.structured() != null) {
            json.set("structuredContent", result.structured());
        }
        if (result.error()) {
            json.put("isError", true);
        }
        return json.setAll(result.extras());
    }

    public static Content readContent(JsonNode json) {
        if (!(json instanceof ObjectNode block)) {
            return Content.text(json.isString() ? json.stringValue() : Json.text(json));
        }
        Content known = switch (requireNonNullElse(Json.string(block, "type"), "")) {
            case "text" -> readText(block);
            case "image" -> readMedia(block, true);
            case "audio" -> readMedia(block, false);
            case "resource_link" -> readLink(block);
            case "resource" -> readEmbedded(block);
            default -> null;
        };
        return known == null ? new Content.Unknown(block) : known;
    }

    private static @Nullable Content readText(ObjectNode block) {
        String text = Json.string(block, "text");
        return text == null ? null : new Content.Text(text, Json.without(block, "type", "text"));
    }

    private static @Nullable Content readMedia(ObjectNode block, boolean image) {
        String mimeType = Json.string(block, "mimeType");
        String data = Json.string(block, "data");
        if (mimeType == null || data == null) {
            return null;
        }
        ObjectNode extras = Json.without(block, "type", "mimeType", "data");
        return image ? new Content.Image(mimeType, data, extras) : new Content.Audio(mimeType, data, extras);
    }

    private static @Nullable Content readLink(ObjectNode block) {
        String uri = Json.string(block, "uri");
        return uri == null
                ? null
                : new Content.Link(
                        uri,
                        requireNonNullElse(Json.string(block, "name"), uri),
                        Json.without(block, "type", "uri", "name"));
    }

    private static @Nullable Content readEmbedded(ObjectNode block) {
        JsonNode resource = block.path("resource");
        String uri = Json.string(resource, "uri");
        boolean binary = Json.string(resource, "text") == null;
        String dataKey = binary ? "blob" : "text";
        String data = Json.string(resource, dataKey);
        if (uri == null || data == null) {
            return null;
        }
        return new Content.Embedded(
                uri,
                Json.string(resource, "mimeType"),
                data,
                binary,
                Json.without(resource, "uri", "mimeType", dataKey),
                Json.without(block, "type", "resource"));
    }

    public static ObjectNode writeContent(Content content) {
        ObjectNode json = Json.object();
        if (content instanceof Content.Text text) {
            json.put("type", "text").put("text", text.text());
        } else if (content instanceof Content.Image image) {
            json.put("type", "image").put("data", image.base64()).put("mimeType", image.mimeType());
        } else if (content instanceof Content.Audio audio) {
            json.put("type", "audio").put("data", audio.base64()).put("mimeType", audio.mimeType());
        } else if (content instanceof Content.Link link) {
            json.put("type", "resource_link").put("uri", link.uri()).put("name", link.name());
        } else if (content instanceof Content.Embedded embedded) {
            ObjectNode resource =
                    json.put("type", "resource").putObject("resource").put("uri", embedded.uri());
            if (embedded.mimeType() != null) {
                resource.put("mimeType", embedded.mimeType());
            }
            resource.put(embedded.binary() ? "blob" : "text", embedded.data()).setAll(embedded.resourceExtras());
        }
        return json.setAll(content.extras());
    }
}
