package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@CommandLine.Command(
        name = "serve",
        description = "Serves a config, or the one stdio MCP server after --.",
        showEndOfOptionsDelimiterInUsageHelp = true)
final class ServeCommand implements Callable<Integer> {
    private static final Logger log = LoggerFactory.getLogger(ServeCommand.class);

    @Mixin
    final SourceOptions sources;

    @Option(names = "--host", paramLabel = "H", description = "The address to listen on (default: 127.0.0.1).")
    @Nullable
    String host;

    @Option(
            names = "--port",
            paramLabel = "N",
            converter = PortNumber.class,
            description = "The port; 0 takes a free one (default: 8750).")
    @Nullable
    Integer port;

    @Option(
            names = "--stdio",
            description = "Serves one MCP host on standard input and output; opens a port only with --port.")
    boolean stdio;

    @Option(
            names = "--tool-search",
            description = "Offers the host of --stdio a search tool and a call tool in place of the whole list.")
    boolean toolSearch;

    @Option(
            names = "--allow-anonymous",
            description = "Allows an address beyond loopback, where anyone could call every tool.")
    boolean allowAnonymous;

    @Parameters(paramLabel = "COMMAND", description = SourceOptions.COMMAND)
    List<String> command = new ArrayList<>();

    private final CommandContext context;

    ServeCommand(CommandContext context) {
        this.context = context;
        this.sources = new SourceOptions(context);
    }

    @Override
    public Integer call() throws InterruptedException {
        if (toolSearch && !stdio) {
            throw new ConfigException(
                    "--tool-search is for the host of --stdio; over HTTP, add ?toolSearch=on to the URL");
        }
        Path file = sources.file(command);
        ConfigWatcher watcher = file == null ? null : new ConfigWatcher(file, () -> sources.load(file, command));
        Preload.await();
        Config loaded = sources.load(file, command);
        Bridge bridge = Lifetime.forServer(loaded, context);

        if (watcher != null) {
            watcher.start(bridge, context);
        }
        if (!stdio || port != null) {
            log.info("Listening on {}", bridge.listen(new Bridge.Listen(host, port, allowAnonymous)));
        }
        loaded.emptinessWarning().ifPresent(log::warn);
        if (!stdio) {
            return Lifetime.serveForever();
        }
        bridge.serve(
                toolSearch ? Scope.ALL.throughSearch() : Scope.ALL,
                context.environment().in(),
                context.takeOutput());
        return Main.OK;
    }
}
