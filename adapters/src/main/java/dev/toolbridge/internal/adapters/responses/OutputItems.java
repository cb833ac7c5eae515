package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.adapters.openai.OpenAiOptions;
import dev.toolbridge.internal.core.chat.Block;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.ToolRun;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.text.Secrets;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes the output items of an answer that no provider of this API wrote. */
final class OutputItems {
    private final Map<String, ClientTool> tools = new HashMap<>();

    OutputItems(List<ClientTool> own) {
        own.stream()
                .filter(tool -> tool.kind() != ClientTool.Kind.BUILT_IN)
                .forEach(tool -> tools.put(tool.name(), tool));
    }

    /** With a new id. Null for a block that the API has no place for. */
    @Nullable
    ObjectNode of(Block block) {
        return switch (block.kind()) {
            case TEXT, REFUSAL ->
                item("msg", "message")
                        .put("role", "assistant")
                        .put("status", "completed")
                        .set("content", Json.array().add(content(block)));
            case THINKING ->
                item("rs", "reasoning")
                        .set("summary", Json.array().add(content(block)))
                        .put("encrypted_content", Requests.OWN_SIGNATURE);
            case CALL -> call(block.call());
            case MEDIA ->
                block.media().isImage() && block.media().inline()
                        ? item("ig", "image_generation_call")
                                .put("status", "completed")
                                .put("output_format", block.media().mimeType().substring("image/".length()))
                                .put("result", block.media().data())
                        : null;
            case OTHER -> null;
        };
    }

    /** The one part of a message or of a summary. */
    static ObjectNode content(Block block) {
        if (block.kind() != Block.Kind.TEXT) {
            return block.kind() == Block.Kind.REFUSAL
                    ? typed("refusal").put("refusal", block.text())
                    : typed("summary_text").put("text", block.text());
        }
        ArrayNode annotations = Json.array();
        block.citations()
                .forEach(
                        citation -> annotations.add(typed("url_citation").setAll(OpenAiOptions.citation(citation, 0))));
        return typed("output_text")
                .put("text", block.text())
                .set("annotations", annotations)
                .set("logprobs", Json.array().addAll(block.logprobs()));
    }

    /** In the form of the tool that the client declared. */
    private ObjectNode call(Part.Call call) {
        ClientTool tool = tools.get(call.name());
        if (tool != null && tool.kind() == ClientTool.Kind.SEARCH) {
            return item("tsc", "tool_search_call")
                    .put("call_id", call.id())
                    .put("execution", "client")
                    .put("status", "completed")
                    .set("arguments", Wire.argumentObject(call));
        }
        ObjectNode item = (call.freeform() ? item("ctc", "custom_tool_call") : item("fc", "function_call"))
                .put("call_id", call.id())
                .put("name", tool == null ? call.name() : Wire.text(tool.wire(), "name"));
        if (tool != null && tool.namespace() != null) {
            item.put("namespace", tool.namespace());
        }
        return item.put(call.freeform() ? "input" : "arguments", call.argumentText())
                .put("status", "completed");
    }

    static ObjectNode listing(Event.ToolsListed listed) {
        ObjectNode item = item("mcpl", "mcp_list_tools").put("server_label", listed.server());
        ArrayNode list = item.putArray("tools");
        listed.tools()
                .forEach(tool -> list.addObject()
                        .put("name", tool.name())
                        .put("description", tool.description())
                        .set("input_schema", tool.inputSchema())
                        .set("annotations", tool.extras().get("annotations"))
                        // Vercel's SDK refuses a null for either.
                        .removeIf(JsonNode::isNull));
        return item;
    }

    static ObjectNode approvalRequest(ToolRun run) {
        return hosted(OwnItems.APPROVAL_PREFIX, "mcp_approval_request", run);
    }

    /** {@code result} is null while it runs. */
    static ObjectNode hostedCall(ToolRun run, @Nullable ToolResult result) {
        ObjectNode item = hosted(OwnItems.CALL_PREFIX, "mcp_call", run)
                .put(
                        "approval_request_id",
                        run.approvalId() == null ? null : OwnItems.APPROVAL_PREFIX + run.approvalId())
                .putNull("error")
                .putNull("output");
        if (result == null) {
            return item.put("status", "in_progress");
        }
        String text = ResultParts.joined(ResultParts.of(result));
        return result.error()
                ? item.put("status", "failed")
                        .set(
                                "error",
                                typed("mcp_tool_execution_error")
                                        .set(
                                                "content",
                                                Json.array().add(typed("text").put("text", text))))
                : item.put("status", "completed").put("output", text);
    }

    private static ObjectNode hosted(String prefix, String type, ToolRun run) {
        return typed(type)
                .put("id", prefix + run.id())
                .put("server_label", run.server())
                .put("name", run.tool())
                .put(
                        "arguments",
                        run.arguments().isString() ? run.arguments().stringValue() : Json.text(run.arguments()));
    }

    private static ObjectNode item(String prefix, String type) {
        return typed(type).put("id", prefix + Requests.OWN_MARK + HexFormat.of().formatHex(Secrets.randomBytes(12)));
    }

    static ObjectNode typed(String type) {
        return Json.object().put("type", type);
    }
}
