package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.conversation.StructuredContent;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.StringNode;

/** A tool's result as the body of a REST answer, in the shape that clients of mcpo expect. */
public final class RestResults {

    private RestResults() {}

    /** What the tool's output schema promises, if it has one. Otherwise a value for each block, bare if it is alone. */
    public static JsonNode body(Tool tool, ToolResult result) {
        JsonNode structured = result.structured();
        if (structured != null && tool.outputSchema() != null) {
            return structured;
        }
        // Text that only spells the structured content need not be kept as a second tree.
        if (structured != null
                && result.content().size() == 1
                && result.content().get(0) instanceof Content.Text only
                && Json.matches(only.text(), structured::equals)) {
            return structured;
        }
        ArrayNode values = Json.array();
        result.content().forEach(block -> values.add(value(block)));
        if (structured != null
                && values.valueStream().noneMatch(structured::equals)
                && result.content().stream().noneMatch(block -> StructuredContent.spells(block, structured))) {
            values.add(structured);
        }
        return values.size() == 1 ? values.get(0) : values;
    }

    private static JsonNode value(Content block) {
        if (block instanceof Content.Text text) {
            return jsonOrText(text.text());
        } else if (block instanceof Content.Image image) {
            return dataUrl(image.mimeType(), image.base64());
        } else if (block instanceof Content.Audio audio) {
            return dataUrl(audio.mimeType(), audio.base64());
        }
        return ToolCodec.writeContent(block);
    }

    private static JsonNode jsonOrText(String text) {
        String bare = text.strip();
        boolean mayBeJson = !bare.isEmpty()
                && ("{[\"-0123456789".indexOf(bare.charAt(0)) >= 0
                        || Set.of("true", "false", "null").contains(bare));
        try {
            return mayBeJson ? Json.parse(bare) : StringNode.valueOf(text);
        } catch (MalformedJsonException prose) {
            return StringNode.valueOf(text);
        }
    }

    private static JsonNode dataUrl(String mimeType, String base64) {
        return StringNode.valueOf(base64.startsWith("data:") ? base64 : "data:" + mimeType + ";base64," + base64);
    }
}
