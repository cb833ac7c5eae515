package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.Requests;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.chat.request.ClientTool;
import dev.toolbridge.internal.core.conversation.Extras;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** Reads the entries of a request's {@code tools}, and says which function stands for each in other APIs. */
public final class ResponsesTools {
    /** The function that stands for a tool search which the client runs. */
    static final String SEARCH = "tool_search";

    /** Where the API puts a tool that is declared in no namespace. */
    private static final String DEFAULT_NAMESPACE = "functions";

    private ResponsesTools() {}

    static String functionName(@Nullable String namespace, String name) {
        // A deferred tool that was declared in none is called in one of its own name.
        return namespace == null || namespace.equals(name) || namespace.isEmpty() || namespace.equals(DEFAULT_NAMESPACE)
                ? name
                : namespace + (namespace.endsWith("__") ? "" : "__") + name;
    }

    /** The tools of a request, with those that the items of its history add or have found. */
    static List<ClientTool> read(JsonNode entries, JsonNode items) {
        Map<Object, ClientTool> tools = new LinkedHashMap<>();
        Consumer<ClientTool> add =
                tool -> tools.put(tool.kind() == ClientTool.Kind.BUILT_IN ? tools.size() : tool.name(), tool);
        Requests.distinct(read(entries)).forEach(add);
        for (JsonNode item : items) {
            String type = Wire.text(item, "type");
            if (type.equals("additional_tools")) {
                read(item.path("tools")).forEach(add);
            } else if (type.equals("tool_search_output")) {
                // One that the request declares too keeps its entry there.
                read(item.path("tools"))
                        .forEach(found -> add.accept(
                                tools.getOrDefault(found.name(), found).loaded()));
            }
        }
        return List.copyOf(tools.values());
    }

    public static List<ClientTool> read(Iterable<JsonNode> entries) {
        List<ClientTool> tools = new ArrayList<>();
        for (JsonNode entry : entries) {
            if (Wire.text(entry, "type").equals("namespace")) {
                entry.path("tools").forEach(member -> tools.add(tool(member, entry)));
            } else {
                tools.add(tool(entry, MissingNode.getInstance()));
            }
        }
        return tools;
    }

    private static ClientTool tool(JsonNode entry, JsonNode group) {
        Requests.requireObject(entry);
        String type = Wire.text(entry, "type");
        String namespace = Json.string(group, "name");
        String name = entry.hasNonNull("name") ? functionName(namespace, Wire.text(entry, "name")) : "";
        String description = describe(entry, group);
        boolean deferred = entry.path("defer_loading").booleanValue(false);
        Extras extras = Extras.of(
                ResponsesDialect.FORMAT,
                entry,
                "type",
                "name",
                "description",
                "parameters",
                "strict",
                "format",
                "defer_loading",
                "execution");
        if (type.equals("function")) {
            return new ClientTool(
                    ClientTool.Kind.FUNCTION,
                    Requests.function(name, description, entry.path("parameters")),
                    entry.path("strict").booleanValue(false),
                    deferred,
                    namespace,
                    entry,
                    extras);
        } else if (type.equals("custom")) {
            return new ClientTool(
                    ClientTool.Kind.FREEFORM,
                    Requests.freeform(name, description, entry.path("format")),
                    false,
                    deferred,
                    namespace,
                    entry,
                    extras);
        } else if (type.equals(SEARCH) && Wire.text(entry, "execution").equals("client")) {
            return new ClientTool(
                    ClientTool.Kind.SEARCH,
                    Requests.function(SEARCH, description, entry.path("parameters")),
                    false,
                    false,
                    null,
                    entry,
                    extras);
        } else if (type.isEmpty()) {
            throw new BadRequestException("Each of \"tools\" must have a \"type\"");
        }
        return ClientTool.builtIn(type, entry);
    }

    /** What a namespace says of itself is said once, with its first tool. */
    @SuppressWarnings("ReferenceEquality")
    private static @Nullable String describe(JsonNode entry, JsonNode group) {
        String own = Json.string(entry, "description");
        String shared = Wire.text(group, "description");
        return shared.isBlank() || group.path("tools").path(0) != entry
                ? own
                : (own == null ? "" : own + "\n\n") + "About the tools of " + Wire.text(group, "name") + ": " + shared;
    }
}
