package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.adapters.api.Dialects;
import dev.toolbridge.internal.adapters.api.ToolListing;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.app.Survey;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@CommandLine.Command(
        name = "tools",
        description = "Prints the tools of a config, or of the server after --, as GET /v1/tools does.",
        showEndOfOptionsDelimiterInUsageHelp = true)
final class ToolsCommand implements Callable<Integer> {
    @Mixin
    final SourceOptions sources;

    @Option(
            names = "--dialect",
            paramLabel = "D",
            converter = DialectName.class,
            completionCandidates = DialectName.class,
            description = "One of ${COMPLETION-CANDIDATES} (default: openai).")
    @Nullable
    Dialect dialect;

    @Parameters(paramLabel = "COMMAND", description = SourceOptions.COMMAND)
    List<String> command = new ArrayList<>();

    private final CommandContext context;

    ToolsCommand(CommandContext context) {
        this.context = context;
        this.sources = new SourceOptions(context);
    }

    @Override
    public Integer call() {
        try (Bridge bridge = Lifetime.forOneJob(sources.load(command), context)) {
            Survey survey = Survey.of(bridge);
            context.environment()
                    .out()
                    .println(Json.pretty(
                            ToolListing.of(survey.catalog(), dialect == null ? Dialects.named("openai") : dialect)
                                    .json()));
            boolean nothingWorks = !survey.sources().isEmpty()
                    && survey.failures() == survey.sources().size();
            return nothingWorks ? Main.FAILED : Main.OK;
        }
    }
}
