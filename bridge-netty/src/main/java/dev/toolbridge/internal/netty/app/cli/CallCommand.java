package dev.toolbridge.internal.netty.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.mcp.ToolCodec;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Inbound;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.pipeline.Invocation;
import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.app.Survey;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.Documents;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import tools.jackson.databind.node.ObjectNode;

@CommandLine.Command(
        name = "call",
        description = "Calls one tool and prints its result. Asks on the terminal if the call needs an answer.")
final class CallCommand implements Callable<Integer> {
    @Mixin
    final SourceOptions sources;

    @Option(
            names = "--json",
            description = "Prints the whole result as MCP's JSON, with its images and structured content.")
    boolean json;

    @Parameters(index = "0", paramLabel = "NAME", description = "The tool.")
    String name = "";

    @Parameters(
            index = "1..*",
            paramLabel = "[JSON] [-- COMMAND...]",
            hideParamSyntax = true,
            description =
                    "The arguments as an object, or - to read them from standard input. After --, a stdio MCP server to use.")
    List<String> rest = new ArrayList<>();

    @Spec
    @Nullable
    CommandSpec spec;

    private final CommandContext context;

    CallCommand(CommandContext context) {
        this.context = context;
        this.sources = new SourceOptions(context);
    }

    @Override
    public Integer call() throws IOException {
        List<String> command = serverCommand();
        if (rest.size() > command.size() + 1) {
            throw new ConfigException(
                    "The arguments must be one JSON object; put it in quotes, as in '{\"id\": \"7\"}'");
        }
        String argumentText = rest.size() > command.size() ? rest.get(0) : "{}";
        byte[] given =
                argumentText.equals("-") ? context.environment().in().readAllBytes() : argumentText.getBytes(UTF_8);
        if (!(Documents.parseJson("The arguments", given) instanceof ObjectNode arguments)) {
            throw new ConfigException("The arguments must be a JSON object, such as {\"id\": \"7\"}");
        }
        try (Bridge bridge = Lifetime.forOneJob(sources.load(command), context)) {
            CatalogTool tool = find(bridge);

            ToolResult result = bridge.run(
                    core -> core.pipeline().invoke(new Invocation(tool, arguments, false, atTerminal(core))));
            context.environment().out().println(json ? Json.pretty(ToolCodec.writeResult(result)) : readable(result));
            return result.error() ? Main.FAILED : Main.OK;
        }
    }

    /** What follows {@code --}, unless that only ends the options before the tool's name or its arguments. */
    private List<String> serverCommand() {
        List<String> line = requireNonNull(spec).commandLine().getParseResult().originalArgs();
        List<String> after = line.contains("--") ? line.subList(line.indexOf("--") + 1, line.size()) : List.of();
        boolean isArguments = after.size() == 1 && after.get(0).strip().matches("(?s)-|\\{.*");
        return after.size() > rest.size() || isArguments ? List.of() : after;
    }

    private CallContext atTerminal(BridgeCore core) {
        CallListener questions = new TerminalQuestions(core.loop(), context.environment());
        return CallContext.of(new Caller(), new Cancellation(), questions, Json.object(), Inbound.NONE);
    }

    /** Waits for slow sources only while the tool is missing. */
    private CatalogTool find(Bridge bridge) {
        CatalogTool early = bridge.run(core -> core.federation().resolve(Scope.ALL, List.of(name)))
                .find(name);
        if (early != null) {
            return early;
        }
        Catalog catalog = Survey.of(bridge).catalog();
        CatalogTool tool = catalog.find(name);
        if (tool == null) {
            throw catalog.unknownTool(name, CatalogTool::name);
        }
        return tool;
    }

    private static String readable(ToolResult result) {
        if (result.content().isEmpty() && result.structured() != null) {
            return Json.pretty(result.structured());
        }
        return result.content().stream().map(CallCommand::readable).collect(Collectors.joining("\n"));
    }

    private static String readable(Content block) {
        if (block instanceof Content.Text text) {
            return text.text();
        }
        if (block instanceof Content.Embedded resource && !resource.binary()) {
            return resource.data();
        }
        if (block instanceof Content.Link link) {
            return link.uri();
        }
        return "[" + ToolCodec.writeContent(block).path("type").asString("unknown") + " content; --json prints it]";
    }
}
