package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.adapters.api.SchemaReport;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.SourceStatus;
import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.StoreConfig;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;

@CommandLine.Command(
        name = "check",
        description =
                "Checks the config, connects to each source and to Redis, and shows what each dialect changes in each tool.")
final class CheckCommand implements Callable<Integer> {
    private static final int MAX_TOOLS_OF_CHAT = 128;
    private static final int MAX_TOOLS_OF_GEMINI = 512;

    @Mixin
    final ConfigOption config;

    private final CommandContext context;

    CheckCommand(CommandContext context) {
        this.context = context;
        this.config = new ConfigOption(context);
    }

    @Override
    public Integer call() {
        Config loaded = config.load();
        try (Bridge bridge = Lifetime.forOneJob(loaded, context)) {
            Survey survey = Survey.of(bridge);
            long problems =
                    survey.failures() + loaded.emptinessWarning().stream().count();
            loaded.emptinessWarning().ifPresent(this::print);
            // Lowering so much for every dialect would take many minutes.
            Optional<String> tooLarge = survey.catalog().listingRefusal();
            for (SourceStatus source : survey.sources()) {
                print(source.name() + ": "
                        + (source.error() == null
                                ? "ready, " + source.tools() + " tools"
                                : "FAILED: " + source.error()));
                source.brokenTools().forEach((tool, why) -> print("  " + tool + ": LEFT OUT: " + why));
                problems += source.brokenTools().size();
                source.warnings().forEach(warning -> print("  warning: " + warning));
                survey.catalog().tools().stream()
                        .filter(tool ->
                                tooLarge.isEmpty() && tool.mount().name().equals(source.name()))
                        .forEach(this::report);
            }
            StoreConfig store = loaded.store();
            if (store != null) {
                String error =
                        bridge.run(core -> StoreProbe.of(core.loop(), store)).error();
                print("Redis at " + store.addresses().get(0) + ": " + (error == null ? "reached" : "FAILED: " + error));
                problems += error == null ? 0 : 1;
            }
            if (survey.catalog().tools().size() > MAX_TOOLS_OF_CHAT) {
                print("note: OpenAI's Chat Completions takes " + MAX_TOOLS_OF_CHAT
                        + " tools in one request, and Gemini " + MAX_TOOLS_OF_GEMINI
                        + "; narrow them with X-Toolbridge-Tools, or offer the tool search");
            }
            tooLarge.ifPresent(why -> print("note: " + why));
            print(survey.catalog().tools().size()
                    + (tooLarge.isEmpty() ? " tools work in every dialect" : " tools, not checked one by one")
                    + "; problems: " + problems);
            return problems == 0 ? Main.OK : Main.FAILED;
        }
    }

    /** A change that several dialects make is shown once, with all of them. */
    private void report(CatalogTool tool) {
        Map<String, List<String>> dialectsByChange = new LinkedHashMap<>();
        for (SchemaReport.Change change : SchemaReport.of(tool).changes()) {
            String where = change.pointer().isEmpty() ? "" : change.pointer() + ": ";
            dialectsByChange
                    .computeIfAbsent(where + change.change(), key -> new ArrayList<>())
                    .add(change.dialect());
        }
        print("  " + tool.name() + (dialectsByChange.isEmpty() ? ": unchanged in every dialect" : ""));
        tool.inputSchema().warnings().forEach(warning -> print("    warning: " + warning));
        dialectsByChange.forEach((change, dialects) -> print("    " + dialects + " " + change));
    }

    private void print(String line) {
        context.environment().out().println(Terminal.printable(line));
    }
}
