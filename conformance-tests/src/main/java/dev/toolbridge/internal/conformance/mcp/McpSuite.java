package dev.toolbridge.internal.conformance.mcp;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.rpc.Era;
import dev.toolbridge.internal.conformance.rpc.HttpChannel;
import dev.toolbridge.internal.conformance.rpc.McpClient;
import dev.toolbridge.internal.conformance.rpc.SseChannel;
import dev.toolbridge.internal.conformance.rpc.StdioChannel;
import dev.toolbridge.internal.conformance.rpc.Transport;
import dev.toolbridge.internal.conformance.rpc.WebSocketChannel;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.core.json.Json;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The checks of {@code conformance mcp}: each era that the server speaks, and its tools in the newest of them. */
public final class McpSuite implements Suite {
    /**
     * What the user asked for.
     *
     * @param eras the eras to try, newest first
     * @param calls the only tools that may be called, with their arguments
     * @param dialects dialects that must take every tool as it is
     */
    public record Plan(List<Era> eras, Map<String, ObjectNode> calls, List<String> dialects) {}

    private final String target;
    /** The server over each transport that it may speak, likeliest first. */
    private final List<Server> candidates;

    private final Plan plan;
    private final Transcript transcript;

    private McpSuite(String target, List<Server> candidates, Plan plan, Transcript transcript) {
        this.target = target;
        this.candidates = candidates;
        this.plan = plan;
        this.transcript = transcript;
    }

    /** Finds the transport as the bridge does for a source. */
    public static McpSuite at(URI url, Http http, Plan plan, Transcript transcript) {
        List<Server> candidates = url.getScheme().matches("(?i)wss?")
                ? List.of(
                        new Server(Transport.WEBSOCKET, () -> new WebSocketChannel(http, url, transcript), transcript))
                : List.of(
                        new Server(Transport.STREAMABLE_HTTP, () -> new HttpChannel(http, url), transcript),
                        new Server(Transport.SSE, () -> new SseChannel(http, url, transcript), transcript));
        return new McpSuite(Http.shown(url), candidates, plan, transcript);
    }

    public static McpSuite of(List<String> command, Duration timeout, Plan plan, Transcript transcript) {
        Server server = new Server(Transport.STDIO, () -> new StdioChannel(command, timeout, transcript), transcript);
        // Arguments often hold tokens, so only the program is named.
        return new McpSuite(command.get(0) + " (stdio)", List.of(server), plan, transcript);
    }

    @Override
    public String target() {
        return target;
    }

    @Override
    public List<Check> open() {
        ToolChecks toolChecks = new ToolChecks(plan.dialects(), transcript);
        for (Server server : candidates) {
            for (Era era : plan.eras()) {
                if (server.speaks(era)) {
                    return checks(server, era, toolChecks);
                }
            }
        }
        String era = plan.eras().size() == 1 ? " in the " + plan.eras().get(0) + " era" : "";
        throw new CannotRun("no MCP server answers at " + target + era + ": " + refusals() + advice());
    }

    private List<Check> checks(Server server, Era newest, ToolChecks toolChecks) {
        List<Check> checks = new ArrayList<>();
        for (Era era : plan.eras()) {
            EraChecks eraChecks = new EraChecks(server, era, transcript);
            checks.addAll(eraChecks.opening());
            if (era == newest) {
                tools(server, era).ifPresent(tools -> {
                    checks.addAll(toolChecks.of(tools));
                    checks.addAll(new CallChecks(server, era, transcript).of(tools, plan.calls()));
                });
            }
            checks.addAll(eraChecks.closing());
        }
        return checks;
    }

    @Override
    public void close() {
        candidates.forEach(Server::close);
    }

    private String refusals() {
        boolean differ = candidates.stream().map(Server::refusals).distinct().count() > 1;
        return candidates.stream()
                .map(server ->
                        (differ ? "over " + server.transport() + ", " : "") + String.join(", then ", server.refusals()))
                .distinct()
                .collect(Collectors.joining("; "));
    }

    /** None where the transports disagree, since then one of them is simply not the server's. */
    private String advice() {
        String first = candidates.get(0).advice();
        return candidates.stream().allMatch(server -> server.advice().equals(first)) ? first : "";
    }

    /** By name; empty if they cannot be listed, which a check of its own reports. */
    private static Optional<Map<String, JsonNode>> tools(Server server, Era era) {
        Map<String, JsonNode> tools = new LinkedHashMap<>();
        try {
            for (JsonNode tool : McpClient.tools(server.toolPages(era))) {
                String name = requireNonNullElse(Json.string(tool, "name"), "");
                tools.putIfAbsent(name.isEmpty() ? "#" + tools.size() : name, tool);
            }
            return Optional.of(tools);
        } catch (Failed e) {
            return Optional.empty();
        }
    }
}
