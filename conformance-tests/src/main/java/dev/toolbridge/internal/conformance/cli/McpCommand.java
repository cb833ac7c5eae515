package dev.toolbridge.internal.conformance.cli;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.mcp.McpSuite;
import dev.toolbridge.internal.conformance.rpc.Era;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.node.ObjectNode;

@CommandLine.Command(
        name = "mcp",
        description = "Is this MCP server fit for function calling? Calls no tool unless --call names it.",
        showEndOfOptionsDelimiterInUsageHelp = true)
final class McpCommand extends SuiteCommand {
    @Option(
            names = "--url",
            paramLabel = "U",
            description = "The server's endpoint: Streamable HTTP, HTTP+SSE or, with ws://, WebSocket.")
    @Nullable
    String url;

    @Option(
            names = "--era",
            paramLabel = "ERA",
            description = "Tries only stateless or only handshake (default: both).")
    @Nullable
    String era;

    @Option(
            names = "--call",
            paramLabel = "NAME[=JSON]",
            description = "Calls this tool with these arguments, and again without the first required one.")
    List<String> calls = new ArrayList<>();

    @Option(
            names = "--dialect",
            paramLabel = "D",
            split = ",",
            description = "A dialect that must take every tool as it is.")
    List<String> dialects = new ArrayList<>();

    @Parameters(paramLabel = "COMMAND", description = "A stdio server and its arguments, in place of --url.")
    List<String> command = new ArrayList<>();

    @Override
    Suite suite(Transcript transcript) {
        if ((url == null) == command.isEmpty()) {
            throw new CannotRun("name the server either with --url or with a command after --");
        }
        McpSuite.Plan plan = new McpSuite.Plan(eras(), arguments(), dialects);
        Duration timeout = connection.timeout(Duration.ofSeconds(30));
        if (url != null) {
            return McpSuite.at(
                    ConnectionOptions.url(url, List.of("http", "https", "ws", "wss"), transcript),
                    connection.http(timeout, transcript),
                    plan,
                    transcript);
        }
        if (!connection.headers.isEmpty()) {
            throw new CannotRun("--header is for --url; a stdio server inherits the environment");
        }
        return McpSuite.of(command, timeout, plan, transcript);
    }

    private List<Era> eras() {
        List<Era> eras = Stream.of(Era.values())
                .filter(each -> era == null || each.toString().equals(era))
                .toList();
        if (eras.isEmpty()) {
            throw new CannotRun("--era must be stateless or handshake");
        }
        return eras;
    }

    private Map<String, ObjectNode> arguments() {
        Map<String, ObjectNode> arguments = new LinkedHashMap<>();
        for (String call : calls) {
            String[] parts = call.split("=", 2);
            if (arguments.put(parts[0], JsonArgument.object("--call " + parts[0], parts.length == 2 ? parts[1] : "{}"))
                    != null) {
                throw new CannotRun("--call names " + parts[0] + " twice");
            }
        }
        return arguments;
    }
}
