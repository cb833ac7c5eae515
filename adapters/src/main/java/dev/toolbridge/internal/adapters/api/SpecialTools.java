package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.openai.ChatTools;
import dev.toolbridge.internal.adapters.responses.ResponsesDialect;
import dev.toolbridge.internal.adapters.responses.ResponsesTools;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.json.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** OpenAI's tools that are no plain functions: namespaces, custom tools, and a tool search that the client runs. */
final class SpecialTools {
    private final Map<String, ClientTool> kept = new HashMap<>();

    /** The tools that {@code entry} declares, and its format; null if it is of no such kind. */
    static @Nullable Declared read(JsonNode entry) {
        if (entry.path("custom").isObject() && !entry.has("function")) {
            return new Declared(ChatDialect.PLAIN, List.of(ChatTools.read(entry)));
        }
        String type = Wire.text(entry, "type");
        boolean special = type.equals("namespace")
                || (type.equals("custom") && !entry.has("input_schema"))
                || (type.equals("tool_search") && Wire.text(entry, "execution").equals("client"));
        return special ? new Declared(ResponsesDialect.PLAIN, ResponsesTools.read(List.of(entry))) : null;
    }

    record Declared(Dialect dialect, List<ClientTool> tools) {}

    /** The entries that the items of a Responses history add to its tools. */
    static List<JsonNode> addedBy(JsonNode items) {
        return items.valueStream()
                .filter(item -> Wire.text(item, "type").matches("additional_tools|tool_search_output"))
                .flatMap(item -> item.path("tools").valueStream())
                .toList();
    }

    /** Has calls to the function that stands for {@code tool} written in the tool's own form. */
    void keep(ClientTool tool) {
        kept.put(tool.name(), tool);
    }

    /** Null for a call to any other tool. */
    Part.@Nullable Call inOwnForm(Part.Call call) {
        ClientTool tool = kept.get(call.name());
        if (tool == null || tool.kind() == ClientTool.Kind.SEARCH) {
            return null;
        }
        Part.Call own = tool.kind() == ClientTool.Kind.FREEFORM && !call.freeform() ? call.asFreeform() : call;
        return tool.namespace() == null || own.extras().format().equals(ResponsesDialect.FORMAT)
                ? own
                : Part.Call.of(
                                own.id(),
                                own.name(),
                                own.arguments(),
                                new Extras(
                                        ResponsesDialect.FORMAT,
                                        Json.object(),
                                        Json.object()
                                                .put("name", Wire.text(tool.wire(), "name"))
                                                .put("namespace", tool.namespace())))
                        .withFreeform(own.freeform());
    }
}
