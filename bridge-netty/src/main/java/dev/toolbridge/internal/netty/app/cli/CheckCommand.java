package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.app.Survey;
import dev.toolbridge.internal.netty.app.check.Checkup;
import dev.toolbridge.internal.netty.app.check.DialectNotes;
import dev.toolbridge.internal.netty.app.check.Report;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.node.ObjectNode;

@CommandLine.Command(
        name = "check",
        description =
                "Says whether a config will work: tries its sources, providers, models and globs, and spends no tokens.",
        showEndOfOptionsDelimiterInUsageHelp = true)
final class CheckCommand implements Callable<Integer> {
    @Mixin
    final SourceOptions sources;

    @Option(names = "--json", description = "Prints every finding as JSON.")
    boolean json;

    @Option(names = "--dialects", description = "Also shows what each dialect changes in each tool.")
    boolean dialects;

    @Option(names = "--skip-providers", description = "Sends nothing to model providers.")
    boolean skipProviders;

    @Parameters(paramLabel = "COMMAND", description = SourceOptions.COMMAND)
    List<String> command = new ArrayList<>();

    private final CommandContext context;

    CheckCommand(CommandContext context) {
        this.context = context;
        this.sources = new SourceOptions(context);
    }

    @Override
    public Integer call() {
        Config config = load();
        context.muteSourceLog();
        try (Bridge bridge = Lifetime.forOneJob(config, context)) {
            Report report = Checkup.run(config, sources.repeatedKeys(command), bridge, !skipProviders);
            Map<String, List<String>> notes =
                    dialects ? DialectNotes.of(Survey.of(bridge).catalog()) : Map.of();
            if (json) {
                printJson(report, notes);
            } else {
                notes.forEach((tool, changes) -> {
                    print(tool + (changes.isEmpty() ? ": unchanged in every dialect" : ""));
                    changes.forEach(change -> print("  " + change));
                });
                report.lines().forEach(this::print);
            }
            return report.problems() == 0 ? Main.OK : Main.FAILED;
        }
    }

    private Config load() {
        try {
            return sources.load(command);
        } catch (ConfigException e) {
            if (json) {
                printJson(Report.ofBadConfig(String.valueOf(e.getMessage())), Map.of());
            }
            throw e;
        }
    }

    private void printJson(Report report, Map<String, List<String>> notes) {
        ObjectNode whole = report.toJson();
        if (dialects) {
            ObjectNode byTool = whole.putObject("dialects");
            notes.forEach((tool, changes) -> changes.forEach(byTool.putArray(tool)::add));
        }
        context.environment().out().println(Json.pretty(whole));
    }

    private void print(String line) {
        context.environment().out().println(Terminal.printable(line));
    }
}
