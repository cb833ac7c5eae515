package dev.toolbridge.internal.adapters.openai;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.json.Json;
import tools.jackson.databind.JsonNode;

/** Reads the entries of a request's {@code tools}. */
public final class ChatTools {
    private ChatTools() {}

    public static ClientTool read(JsonNode entry) {
        Requests.requireObject(entry);
        JsonNode function = entry.path("function");
        if (entry.path("custom").isObject() && !function.isObject()) {
            JsonNode custom = entry.get("custom");
            return new ClientTool(
                    ClientTool.Kind.FREEFORM,
                    Requests.freeform(
                            name(entry),
                            Json.string(custom, "description"),
                            custom.path("format").path("grammar")),
                    false,
                    false,
                    null,
                    entry,
                    Extras.NONE);
        }
        if (!function.isObject()
                && entry.has("type")
                && !Wire.text(entry, "type").equals("function")) {
            return ClientTool.builtIn(name(entry).isEmpty() ? Wire.text(entry, "type") : name(entry), entry);
        }
        JsonNode fields = Json.without(entry, "type", "function").setAll(Json.without(function));
        return new ClientTool(
                ClientTool.Kind.FUNCTION,
                Requests.function(name(entry), Json.string(fields, "description"), fields.path("parameters")),
                fields.path("strict").booleanValue(false),
                false,
                null,
                entry,
                Extras.of(ChatDialect.FORMAT, fields, "name", "description", "parameters", "strict"));
    }

    /** The name in a tool's definition, or in a reference to one; empty if there is none. */
    static String name(JsonNode tool) {
        return Wire.text(
                tool.has("function") ? tool.get("function") : tool.has("custom") ? tool.get("custom") : tool, "name");
    }
}
