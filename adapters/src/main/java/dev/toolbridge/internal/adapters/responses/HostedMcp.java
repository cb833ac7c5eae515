package dev.toolbridge.internal.adapters.responses;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.inbound.ApiCall;
import dev.toolbridge.internal.core.call.Approver;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.chat.request.HostedServer;
import dev.toolbridge.internal.core.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The tools of the type {@code mcp} in a request. */
final class HostedMcp {
    private HostedMcp() {}

    static boolean isServer(JsonNode tool) {
        return Wire.text(tool, "type").equals("mcp");
    }

    /** Removes from {@code body} those that the bridge serves, and returns them. */
    static List<HostedServer> take(ObjectNode body, JsonNode input, ApiCall call) {
        Set<String> listed = input.valueStream()
                .filter(item -> Wire.text(item, "type").equals("mcp_list_tools"))
                .map(item -> Wire.text(item, "server_label"))
                .collect(Collectors.toSet());
        List<HostedServer> hosted = new ArrayList<>();
        ArrayNode others = Json.array();
        for (JsonNode tool : Wire.list(body, "tools", -1)) {
            String label = Wire.text(tool, "server_label");
            ApiCall.Target target = isServer(tool) && !tool.hasNonNull("connector_id") && !tool.hasNonNull("tunnel_id")
                    ? call.hosted(label, Json.string(tool, "server_url"))
                    : null;
            if (target == null) {
                others.add(tool);
            } else {
                hosted.add(new HostedServer(
                        label,
                        target.source(),
                        tool.hasNonNull("allowed_tools") ? filter(tool.get("allowed_tools")) : each -> true,
                        approval(tool.path("require_approval")).or(each -> each.approver() == Approver.CALLER),
                        !listed.contains(label)));
            }
        }
        if (hosted.size() > HostedServer.MAX_IN_REQUEST) {
            throw new BadRequestException("\"tools\" has more than " + HostedServer.MAX_IN_REQUEST + " MCP servers");
        }
        if (!hosted.isEmpty() && ResponseStore.runsInBackground(body)) {
            throw new BadRequestException("\"background\" cannot be used with the bridge's MCP servers");
        }
        if (!hosted.isEmpty() && body.set("tools", others).path("tools").isEmpty()) {
            body.remove("tools");
        }
        return hosted;
    }

    /** Every call needs approval unless the request says otherwise. */
    private static Predicate<CatalogTool> approval(JsonNode setting) {
        if (!setting.isObject()) {
            String word = setting.isNull() || setting.isMissingNode() ? "always" : setting.asString("");
            if (!word.equals("always") && !word.equals("never")) {
                throw new BadRequestException("\"require_approval\" must be always, never or an object with either");
            }
            return tool -> word.equals("always");
        }
        Predicate<CatalogTool> always =
                setting.hasNonNull("always") ? filter(setting.get("always")) : tool -> !setting.hasNonNull("never");
        return setting.hasNonNull("never")
                ? always.or(filter(setting.get("never")).negate())
                : always;
    }

    /** A list of names, or an object with {@code tool_names}, {@code read_only} or both. One with neither matches nothing. */
    private static Predicate<CatalogTool> filter(JsonNode filter) {
        JsonNode list = filter.isArray() ? filter : filter.path("tool_names");
        JsonNode readOnly = filter.path("read_only");
        Set<String> names = list.valueStream().map(name -> name.asString("")).collect(Collectors.toSet());
        return tool ->
                (list.isArray() ? HostedServer.namesOf(tool).stream().anyMatch(names::contains) : readOnly.isBoolean())
                        && (!readOnly.isBoolean() || readOnly.booleanValue() == tool.isReadOnly());
    }
}
