package dev.toolbridge.internal.conformance.mcp;

import dev.toolbridge.internal.adapters.mcp.ParamHeaders;
import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.check.StrictSchemas;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.rpc.Era;
import dev.toolbridge.internal.conformance.rpc.McpClient;
import dev.toolbridge.internal.conformance.rpc.RpcResponse;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.NearMiss;
import dev.toolbridge.internal.core.text.Secrets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Checks on the tools that the user named. Each is called once as told, and once without a required argument. */
final class CallChecks {
    private final StrictSchemas schemas = new StrictSchemas();
    private final Server server;
    private final Era era;
    private final Transcript transcript;

    CallChecks(Server server, Era era, Transcript transcript) {
        this.server = server;
        this.era = era;
        this.transcript = transcript;
    }

    List<Check> of(Map<String, JsonNode> tools, Map<String, ObjectNode> calls) {
        List<Check> checks = new ArrayList<>();
        calls.forEach((name, arguments) -> {
            JsonNode tool = tools.get(name);
            if (tool == null) {
                String nearest = NearMiss.nearest(name, tools.keySet(), 3);
                throw new CannotRun("the server lists no tool \"" + name + "\""
                        + (nearest == null ? "" : "; did you mean \"" + nearest + "\"?"));
            }
            of(tool, arguments)
                    .forEach(check -> checks.add(check.under("mcp.call").about(name)));
        });
        return checks;
    }

    private List<Check> of(JsonNode tool, ObjectNode arguments) {
        Supplier<RpcResponse> call = transcript.once(() -> call(tool, arguments));
        return List.of(
                Check.must(
                        "result",
                        "A call gets a result whose content blocks are well-formed",
                        () -> isWellFormed(completed(call.get()))),
                Check.should(
                        "succeeds",
                        "The call succeeds with the given arguments",
                        () -> Failed.unless(!isError(completed(call.get())), "the result has isError")),
                Check.must(
                        "output-schema",
                        "A tool with an outputSchema gives structuredContent that fits it",
                        () -> fitsSchema(tool, call)),
                Check.should(
                        "structured-as-text",
                        "structuredContent is also given as JSON text",
                        () -> repeatsAsText(completed(call.get()))),
                Check.must(
                        "validates-input",
                        "A call that lacks a required argument is refused",
                        () -> refusesIncomplete(tool, arguments)));
    }

    private RpcResponse call(JsonNode tool, ObjectNode arguments) {
        McpClient client = server.client(era);
        ObjectNode params = Json.object().set("name", tool.path("name"));
        params.set("arguments", arguments).putObject("_meta").put("progressToken", Secrets.randomId());
        ObjectNode request = client.request("tools/call", params);
        Map<String, String> headers = client.headers(request);
        if (era == Era.STATELESS) {
            headers.putAll(ParamHeaders.of(Json.objectAt(tool, "inputSchema")).mirror(arguments));
        }
        return client.ask(request, headers);
    }

    private static JsonNode completed(RpcResponse answer) {
        JsonNode result = answer.result();
        Skipped.unless(!result.path("resultType").asString("").equals("input_required"), "the tool asks for input");
        return result;
    }

    private static boolean isError(JsonNode result) {
        return result.path("isError").asBoolean(false);
    }

    private static void isWellFormed(JsonNode result) {
        JsonPattern.expect(result, EraChecks.SHAPES.path("callResult"));
        for (JsonNode block : result.path("content")) {
            String type = block.path("type").asString();
            JsonNode shape = EraChecks.SHAPES.path("blocks").path(type);
            Failed.unless(shape.isObject(), "MCP has no content block of type \"" + Excerpt.of(type) + "\"");
            JsonPattern.mismatch(block, shape).ifPresent(how -> {
                throw new Failed("in a block of type " + type + ", " + how);
            });
        }
    }

    private void fitsSchema(JsonNode tool, Supplier<RpcResponse> call) {
        Skipped.unless(tool.has("outputSchema"), "the tool has no outputSchema");
        JsonNode result = completed(call.get());
        Skipped.unless(!isError(result), "the call failed");
        Failed.unless(result.has("structuredContent"), "the result has no structuredContent");
        Failed.ifAny(schemas.violations(tool.path("outputSchema"), result.path("structuredContent")));
    }

    private static void repeatsAsText(JsonNode result) {
        Skipped.unless(result.has("structuredContent"), "the result has no structuredContent");
        JsonNode shape = Json.object().set("$json", JsonPattern.exactly(result.path("structuredContent")));
        Failed.unless(
                result.path("content")
                        .valueStream()
                        .anyMatch(block ->
                                JsonPattern.mismatch(block.path("text"), shape).isEmpty()),
                "no text block holds the same JSON");
    }

    private void refusesIncomplete(JsonNode tool, ObjectNode arguments) {
        String required = tool.at("/inputSchema/required/0").asString("");
        Skipped.unless(arguments.has(required), "there is no required argument to leave out");
        RpcResponse answer = call(tool, Json.without(arguments, required));
        Failed.unless(
                answer.message().has("error") || isError(completed(answer)),
                "the call succeeded without \"" + required + "\"");
    }
}
