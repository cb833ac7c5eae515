package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An MCP server that every bridge can reach: the handshake era, Streamable HTTP, no sessions. Its tools come in two pages. */
final class StandInServer {
    private static final List<String> REVISIONS = List.of("2025-11-25", "2025-06-18");
    private static final String SECOND_PAGE = "second page";
    private static final int PAGE_SIZE = 4;

    private final List<ObjectNode> tools = List.copyOf(ToolSet.MCP.tools().values());
    private final ScriptedTools script;

    StandInServer(ScriptedTools script) {
        this.script = script;
    }

    Response answer(JsonNode request) {
        if (!request.isObject()) {
            return Response.json(400, error(-32700, "Not a JSON-RPC message").put("jsonrpc", "2.0"));
        }
        if (!request.has("id") || !request.has("method")) {
            return Response.text(202, "");
        }
        JsonNode params = request.path("params");
        JsonNode outcome = switch (request.path("method").asString("")) {
            case "initialize" -> initialize(params.path("protocolVersion").asString(""));
            case "ping" -> Json.object();
            case "tools/list" -> page(params.path("cursor").asString("").equals(SECOND_PAGE));
            case "tools/call" ->
                call(
                        params.path("name").asString(""),
                        params.has("arguments") ? params.path("arguments") : Json.object());
            default -> error(-32601, "Method not found");
        };
        ObjectNode response = Json.object().put("jsonrpc", "2.0").set("id", request.path("id"));
        return Response.json(
                200,
                outcome.has("error") ? response.set("error", outcome.path("error")) : response.set("result", outcome));
    }

    private static JsonNode initialize(String asked) {
        ObjectNode result = Json.object().put("protocolVersion", REVISIONS.contains(asked) ? asked : REVISIONS.get(0));
        result.putObject("capabilities").putObject("tools");
        result.putObject("serverInfo").put("name", "toolbridge-conformance").put("version", "1");
        return result;
    }

    private JsonNode page(boolean second) {
        ObjectNode page = Json.object();
        page.putArray("tools").addAll(second ? tools.subList(PAGE_SIZE, tools.size()) : tools.subList(0, PAGE_SIZE));
        return second ? page : page.put("nextCursor", SECOND_PAGE);
    }

    private JsonNode call(String name, JsonNode arguments) {
        return tools.stream().anyMatch(tool -> tool.path("name").asString().equals(name))
                ? script.run(name, arguments)
                : error(-32602, "Unknown tool: " + name);
    }

    private static ObjectNode error(int code, String message) {
        return Json.object().set("error", Json.object().put("code", code).put("message", message));
    }
}
