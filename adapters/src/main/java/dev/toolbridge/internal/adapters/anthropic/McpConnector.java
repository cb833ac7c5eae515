package dev.toolbridge.internal.adapters.anthropic;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.chat.request.HostedServer;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The {@code mcp_servers} of a request, and the {@code mcp_toolset}s that configure them. */
final class McpConnector {
    private McpConnector() {}

    /** Removes from {@code body} those that the bridge serves, and returns them. */
    static List<HostedServer> take(ObjectNode body, ApiCall call) {
        List<HostedServer> hosted = new ArrayList<>();
        ArrayNode foreign = Json.array();
        List<JsonNode> tools = new ArrayList<>(Wire.list(body, "tools", -1).values());
        for (JsonNode server : Wire.list(body, "mcp_servers", -1)) {
            String name = Wire.text(server, "name");
            ApiCall.Target target = call.hosted(name, Json.string(server, "url"));
            if (target == null) {
                foreign.add(server);
                continue;
            }
            Predicate<JsonNode> configures = tool -> Wire.text(tool, "type").equals("mcp_toolset")
                    && Wire.text(tool, "mcp_server_name").equals(name);
            JsonNode toolset = tools.stream().filter(configures).findFirst().orElse(Json.object());
            tools.removeIf(configures);
            hosted.add(new HostedServer(
                    name,
                    target.source(),
                    allowed(server.path("tool_configuration")).and(tool -> isEnabled(tool, toolset)),
                    tool -> false,
                    false));
            if (hosted.size() > HostedServer.MAX_IN_REQUEST) {
                throw new BadRequestException(
                        "\"mcp_servers\" has more than " + HostedServer.MAX_IN_REQUEST + " servers");
            }
        }
        if (!hosted.isEmpty()) {
            body.set("mcp_servers", foreign).set("tools", Json.array().addAll(tools));
            Stream.of("mcp_servers", "tools")
                    .filter(field -> body.path(field).isEmpty())
                    .forEach(body::remove);
        }
        return hosted;
    }

    private static Predicate<CatalogTool> allowed(JsonNode configuration) {
        JsonNode list = configuration.path("allowed_tools");
        Set<String> names = list.valueStream().map(name -> name.asString("")).collect(Collectors.toSet());
        return tool -> configuration.path("enabled").booleanValue(true)
                && (!list.isArray() || HostedServer.namesOf(tool).stream().anyMatch(names::contains));
    }

    private static boolean isEnabled(CatalogTool tool, JsonNode toolset) {
        boolean byDefault = toolset.path("default_config").path("enabled").booleanValue(true);
        return HostedServer.namesOf(tool).stream()
                .map(name -> toolset.path("configs").path(name).path("enabled"))
                .filter(JsonNode::isBoolean)
                .findFirst()
                .map(JsonNode::booleanValue)
                .orElse(byDefault);
    }
}
