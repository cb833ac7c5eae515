package dev.toolbridge.internal.adapters.mcp.dialect;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.IdRule;
import dev.toolbridge.internal.adapters.dialect.Notes;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Calls are JSON-RPC {@code tools/call} requests, and results are their responses. There is no other talk. */
public final class McpDialect extends Dialect {
    public static final String FORMAT = "mcp";
    public static final Dialect INSTANCE = new McpDialect();

    private static final String CALL = "tools/call";
    private static final int INVALID_REQUEST = -32600;
    private static final int INVALID_PARAMS = -32602;
    private static final int INTERNAL_ERROR = -32603;
    private static final int MAX_LOOK_BACK = 1024;

    private McpDialect() {
        super(FORMAT, FORMAT, null, IdRule.required(Integer.MAX_VALUE));
    }

    @Override
    public boolean needsPortableNames() {
        return false;
    }

    @Override
    public ObjectNode writeTools(List<OfferedTool> tools) {
        ObjectNode body = Json.object();
        ArrayNode list = body.putArray("tools");
        tools.forEach(tool -> list.add(ToolCodec.writeTool(tool.definition().withName(tool.name()))));
        return body;
    }

    @Override
    public List<Message> readTurn(JsonNode turn) {
        if (!(turn.isArray() ? turn.isEmpty() || turn.valueStream().anyMatch(McpDialect::isCall) : isCall(turn))) {
            throw Wire.notATurn(FORMAT, "a tools/call request or a list of them");
        }
        List<Part> calls = new ArrayList<>();
        for (JsonNode each : Wire.oneOrMany(turn)) {
            calls.add(isCall(each) ? call(each) : call(each).withDefect("This is not a tools/call request."));
        }
        return List.of(Message.of(Message.Role.ASSISTANT, calls));
    }

    /** A request, or its bare parameters. */
    private static boolean isCall(JsonNode json) {
        return json.has("method")
                ? Wire.text(json, "method").equals(CALL)
                : json.has("name") && !json.has("type") && !json.has("role") && !json.has("args");
    }

    private static Part.Call call(JsonNode json) {
        JsonNode params = Wire.withArgumentsAt("arguments", json.has("method") ? json.path("params") : json);
        Extras extras = Extras.of(FORMAT, params, "id", "name", "arguments").spelled(json, "id");
        return Part.Call.of(Wire.id(json, "id"), Json.string(params, "name"), params.path("arguments"), extras);
    }

    @Override
    public void readMessage(JsonNode json, int position, List<Message> messages) {
        if (isCall(json)) {
            messages.add(new Message(
                    Message.Role.ASSISTANT,
                    List.of(distinct(call(json), json.path("id"), messages)),
                    Extras.NONE,
                    position));
        } else if (json.hasNonNull("result") || json.hasNonNull("error")) {
            Part request = recent(messages, part -> hasId(part, json.path("id")));
            if (!(request instanceof Part.Opaque) || json.path("result").has("content")) {
                messages.add(new Message(Message.Role.TOOL, List.of(result(json, request)), Extras.NONE, position));
            }
        } else if (json.has("method")) {
            messages.add(aside(Wire.text(json, "method"), json, position));
        } else {
            throw Wire.bad(position, "is not a JSON-RPC request or response");
        }
    }

    /** A recording of a session also holds its handshake, lists and notifications. No dialect carries those. */
    private static Message aside(String method, JsonNode json, int position) {
        Extras id = Extras.of("", Json.object()).spelled(json, "id");
        return new Message(Message.Role.ASSISTANT, List.of(new Part.Opaque(method, id)), Extras.NONE, position);
    }

    /** The latest request that {@code test} accepts, as a call or an aside. */
    private static @Nullable Part recent(List<Message> earlier, Predicate<Part> test) {
        for (int i = earlier.size() - 1; i >= Math.max(0, earlier.size() - MAX_LOOK_BACK); i--) {
            for (Part part : earlier.get(i).parts()) {
                if (test.test(part)) {
                    return part;
                }
            }
        }
        return null;
    }

    private static boolean hasId(Part request, JsonNode id) {
        return id.equals(request.extras().spelling().get("id"));
    }

    /** JSON-RPC tells the id 1 from "1", and the neutral model must too. */
    private static Part.Call distinct(Part.Call call, JsonNode id, List<Message> earlier) {
        Part twin = recent(
                earlier, part -> part instanceof Part.Call other && other.id().equals(call.id()));
        return twin == null || call.id().isEmpty() || hasId(twin, id)
                ? call
                : call.withId(call.id() + (id.isNumber() ? "_number" : "_string"));
    }

    private static Part.Result result(JsonNode json, @Nullable Part request) {
        Part.Call call = request instanceof Part.Call known ? known : Part.Call.reference(Wire.id(json, "id"), null);
        if (json.hasNonNull("error")) {
            JsonNode error = json.get("error");
            String message = requireNonNullElse(Json.string(error, "message"), Json.text(error));
            String data = error.hasNonNull("data") ? " " + Json.text(error.get("data")) : "";
            return failed(call, message + data, error);
        }
        ToolResult result = ToolCodec.readResult(json.get("result"));
        return new Part.Result(call, result, Extras.of(FORMAT, result.extras()).spelled(json, "result"));
    }

    private static Part.Result failed(Part.Call call, String message, JsonNode error) {
        return new Part.Result(
                call,
                ToolResult.failure(message),
                new Extras(FORMAT, Json.object(), Json.object().set("error", error)));
    }

    @Override
    public Part.Result failure(Part.Call call, CallException why) {
        if (why.kind() == CallException.Kind.NOT_FOUND || call.defect() != null) {
            return failed(call, why.getMessage(), error(INVALID_PARAMS, why.getMessage()));
        }
        return super.failure(call, why);
    }

    @Override
    public ObjectNode writeMessages(List<Message> messages, Notes notes) {
        ObjectNode body = Json.object();
        ArrayNode list = body.putArray("messages");
        for (Message message : messages) {
            if (message.parts().stream().anyMatch(part -> part instanceof Part.Text || part instanceof Part.Media)) {
                notes.add(
                        message,
                        "left out what the " + Wire.roleName(message.role()) + " said: MCP has only calls and results");
            }
            for (Part part : message.parts()) {
                if (part instanceof Part.Call call) {
                    ObjectNode params =
                            envelope(call, list.addObject()).put("method", CALL).putObject("params");
                    params.put("name", call.name()).set("arguments", Wire.argumentObject(call, message, notes));
                    call.extras().onto(FORMAT, params).remove("id");
                } else if (part instanceof Part.Result result) {
                    ObjectNode json = envelope(result.call(), list.addObject());
                    if (result.extras().format().equals(FORMAT)) {
                        json.setAll(result.extras().spelling());
                    } else {
                        json.set("result", ToolCodec.writeResult(result.result()));
                    }
                }
            }
        }
        return body;
    }

    /** An id that came as a number goes back as one. */
    private static ObjectNode envelope(Part.Call call, ObjectNode json) {
        ObjectNode spelling = call.extras().spelling();
        json.put("jsonrpc", "2.0");
        return call.extras().format().equals(FORMAT) && call.id().equals(Wire.id(spelling, "id"))
                ? json.set("id", spelling.get("id"))
                : json.put("id", call.id());
    }

    @Override
    public ObjectNode errorBody(int status, String message) {
        return Json.object()
                .put("jsonrpc", "2.0")
                .putNull("id")
                .set("error", error(status >= 500 ? INTERNAL_ERROR : INVALID_REQUEST, message));
    }

    private static ObjectNode error(int code, String message) {
        return Json.object().put("code", code).put("message", message);
    }
}
