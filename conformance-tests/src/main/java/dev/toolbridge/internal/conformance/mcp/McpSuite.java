package dev.toolbridge.internal.conformance.mcp;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.rpc.Channel;
import dev.toolbridge.internal.conformance.rpc.Client;
import dev.toolbridge.internal.conformance.rpc.Era;
import dev.toolbridge.internal.conformance.rpc.HttpChannel;
import dev.toolbridge.internal.conformance.rpc.StdioChannel;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.core.json.Json;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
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
    private final boolean overHttp;
    private final Server server;
    private final Plan plan;
    private final Transcript transcript;

    private McpSuite(String target, boolean overHttp, Supplier<Channel> channels, Plan plan, Transcript transcript) {
        this.target = target;
        this.overHttp = overHttp;
        this.server = new Server(channels, transcript);
        this.plan = plan;
        this.transcript = transcript;
    }

    public static McpSuite at(URI url, Http http, Plan plan, Transcript transcript) {
        return new McpSuite(Http.shown(url), true, () -> new HttpChannel(http, url), plan, transcript);
    }

    public static McpSuite of(List<String> command, Duration timeout, Plan plan, Transcript transcript) {
        // Arguments often hold tokens, so only the program is named.
        return new McpSuite(
                command.get(0) + " (stdio)",
                false,
                () -> new StdioChannel(command, timeout, transcript),
                plan,
                transcript);
    }

    @Override
    public String target() {
        return target;
    }

    @Override
    public List<Check> open() {
        ToolChecks toolChecks = new ToolChecks(plan.dialects(), transcript);
        Era newest = newestEra();
        List<Check> checks = new ArrayList<>();
        for (Era era : plan.eras()) {
            EraChecks eraChecks = new EraChecks(server, era, overHttp, transcript);
            checks.addAll(eraChecks.opening());
            if (era == newest) {
                tools(era).ifPresent(tools -> {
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
        server.close();
    }

    private Era newestEra() {
        List<String> refusals = new ArrayList<>();
        for (Era era : plan.eras()) {
            try {
                server.opening(era);
                return era;
            } catch (Skipped e) {
                refusals.add(String.valueOf(e.getMessage()));
            }
        }
        throw new CannotRun("no MCP server answers at " + target + ": " + String.join("; ", refusals));
    }

    /** By name; empty if they cannot be listed, which a check of its own reports. */
    private Optional<Map<String, JsonNode>> tools(Era era) {
        Map<String, JsonNode> tools = new LinkedHashMap<>();
        try {
            for (JsonNode tool : Client.tools(server.toolPages(era))) {
                String name = requireNonNullElse(Json.string(tool, "name"), "");
                tools.putIfAbsent(name.isEmpty() ? "#" + tools.size() : name, tool);
            }
            return Optional.of(tools);
        } catch (Failed e) {
            return Optional.empty();
        }
    }
}
