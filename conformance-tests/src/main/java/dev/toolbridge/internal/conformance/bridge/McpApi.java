package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.rpc.Era;
import dev.toolbridge.internal.conformance.rpc.HttpChannel;
import dev.toolbridge.internal.conformance.rpc.McpClient;
import dev.toolbridge.internal.conformance.rpc.RpcResponse;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.core.json.Json;
import java.net.URI;
import java.util.List;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** {@code /mcp} in one era. Each use is a host of its own. */
record McpApi(Http http, URI base, Era era) implements BridgeApi {
    @Override
    public Set<String> traits() {
        return Set.of("direct", "errorFlag", "mcpHost");
    }

    @Override
    public String namePattern() {
        // The specification only recommends a form.
        return "(?s).+";
    }

    @Override
    public List<Listed> tools() {
        try (McpClient client = connect()) {
            return McpClient.tools(client.toolPages()).stream()
                    .flatMap(tool -> CallFormat.listed(tool, "inputSchema"))
                    .toList();
        }
    }

    @Override
    public List<Result> call(List<Call> calls) {
        try (McpClient client = connect()) {
            return Concurrently.map(calls, call -> call(client, call));
        }
    }

    private McpClient connect() {
        McpClient client = new McpClient(
                new HttpChannel(http, base.getRawPath().endsWith("/mcp") ? base : Http.under(base, "/mcp")), era);
        RpcResponse opening = client.open();
        if (!opening.message().path("result").has(era == Era.STATELESS ? "supportedVersions" : "protocolVersion")) {
            client.close();
            throw new Skipped("/mcp does not speak the " + era + " era: " + opening.summary());
        }
        return client;
    }

    private static Result call(McpClient client, Call call) {
        ObjectNode params = Json.object().put("name", call.name()).set("arguments", Json.parse(call.arguments()));
        ObjectNode request = client.request("tools/call", params).put("id", call.id());
        RpcResponse answer = client.ask(request, client.headers(request));
        JsonNode message = answer.message();
        String id = CallFormat.id(message.path("id"));
        if (message.has("error")) {
            return new Result(id, CallFormat.words(message.path("error")), true, message);
        }
        JsonNode result = answer.result();
        return new Result(
                id,
                CallFormat.words(Json.without(result, "_meta", "resultType", "isError")),
                result.path("isError").asBoolean(false),
                message);
    }
}
