package dev.toolbridge.internal.netty.outbound.http;

import dev.toolbridge.internal.adapters.openai.FunctionCallCodec;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads the answer to an OpenAI tool call. Such a message holds only text, so media follows it in a user message. */
final class ToolMessages {
    /** Where a Toolbridge took a piece of media out of the text. */
    private static final Pattern MARKER = Pattern.compile("\\n?^\\[Attached: .*]$\\n?", Pattern.MULTILINE);

    private ToolMessages() {}

    /** Throws {@link CallException} if the reply has no message for {@code callId}. */
    static ToolResult read(JsonNode reply, String callId) {
        ToolResult result = FunctionCallCodec.result(reply, callId);
        List<Content> media = media(reply, callId);
        if (media.isEmpty()) {
            return result;
        }
        List<Content> content = new ArrayList<>();
        Iterator<Content> waiting = media.iterator();
        for (Content block : result.content()) {
            String[] pieces = block instanceof Content.Text text ? MARKER.split(text.text(), -1) : new String[0];
            if (pieces.length != media.size() + 1 || result.content().size() != 1) {
                content.add(block);
                continue;
            }
            for (String piece : pieces) {
                if (!piece.isEmpty()) {
                    content.add(Content.text(piece));
                }
                if (waiting.hasNext()) {
                    content.add(waiting.next());
                }
            }
        }
        waiting.forEachRemaining(content::add);
        return result.withContent(content);
    }

    private static List<Content> media(JsonNode reply, String callId) {
        ObjectNode gathered = Json.object().put("tool_call_id", callId);
        ArrayNode blocks = gathered.putArray("content");
        for (JsonNode message : reply.isArray() ? reply : reply.path("messages")) {
            if ("user".equals(Json.string(message, "role"))) {
                message.path("content")
                        .valueStream()
                        .filter(block -> !block.path("type").stringValue("text").equals("text"))
                        .forEach(blocks::add);
            }
        }
        return blocks.isEmpty()
                ? List.of()
                : FunctionCallCodec.result(gathered, callId).content();
    }
}
