package dev.toolbridge.internal.adapters.anthropic;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/** The blocks of an answer that the bridge made up, and that a real provider would refuse if a client sent them back. */
final class OwnBlocks {
    static final String MCP_ID_PREFIX = "mcptoolu" + Requests.OWN_MARK;

    private OwnBlocks() {}

    /** {@code messages} without unsigned thinking and citations, and with calls to hosted tools as ordinary ones. */
    static ArrayNode undo(JsonNode messages) {
        ArrayNode undone = Json.array();
        for (JsonNode message : messages) {
            if (Wire.text(message, "role").equals("assistant")
                    && message.path("content").valueStream().anyMatch(OwnBlocks::isOwn)) {
                split(message.path("content"), undone);
            } else {
                undone.add(message);
            }
        }
        return undone;
    }

    private static boolean isOwn(JsonNode block) {
        return Wire.text(block, "signature").equals(Requests.OWN_SIGNATURE)
                || Wire.text(block, "id").startsWith(MCP_ID_PREFIX)
                || Wire.text(block, "tool_use_id").startsWith(MCP_ID_PREFIX)
                || Wire.text(block.path("citations").path(0), "encrypted_index").equals(Requests.OWN_SIGNATURE);
    }

    /** Each hosted call follows what came before it in a message of the model's, and has its result in one of the user's. */
    private static void split(JsonNode content, ArrayNode messages) {
        ArrayNode said = Json.array();
        Map<String, JsonNode> calls = new HashMap<>();
        List<JsonNode> clients = new ArrayList<>();
        for (JsonNode block : content) {
            String type = Wire.text(block, "type");
            if (type.equals("tool_use")) {
                clients.add(block);
            } else if (!isOwn(block)) {
                said.add(block);
            } else if (type.equals("text")) {
                said.add(Json.without(block, "citations"));
            } else if (type.equals("mcp_tool_use")) {
                calls.put(Wire.text(block, "id"), block);
            } else if (calls.containsKey(Wire.text(block, "tool_use_id"))) {
                JsonNode call = requireNonNull(calls.remove(Wire.text(block, "tool_use_id")));
                String id = Wire.text(call, "id").substring(MCP_ID_PREFIX.length());
                messages.addObject()
                        .put("role", "assistant")
                        .set(
                                "content",
                                said.add(Json.without(call, "server_name")
                                        .put("type", "tool_use")
                                        .put("id", id)));
                messages.addObject()
                        .put("role", "user")
                        .putArray("content")
                        .add(Json.without(block).put("type", "tool_result").put("tool_use_id", id));
                said = Json.array();
            }
        }
        // The client's results are in the next message, so its calls must be in the last.
        if (!said.addAll(clients).isEmpty()) {
            messages.addObject().put("role", "assistant").set("content", said);
        }
    }
}
