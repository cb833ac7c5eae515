package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.netty.app.Bridge;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.ConfigFile;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.net.pipes.Command;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
    private static final String CHILD_NAME = "default";

    @Mixin
    final ConfigOption config;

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

    @Option(
            names = "--env",
            paramLabel = "NAME[=VALUE]",
            description = "A variable for the server after --; without a value, ours is passed on.")
    List<String> variables = new ArrayList<>();

    @Parameters(
            paramLabel = "COMMAND",
            description = "A stdio MCP server and its arguments. Its tools keep their names.")
    List<String> command = new ArrayList<>();

    private final CommandContext context;

    ServeCommand(CommandContext context) {
        this.context = context;
        this.config = new ConfigOption(context);
    }

    @Override
    public Integer call() throws InterruptedException {
        if (toolSearch && !stdio) {
            throw new ConfigException(
                    "--tool-search is for the host of --stdio; over HTTP, add ?toolSearch=on to the URL");
        }
        Path file = command.isEmpty() ? config.find() : config.file;
        ConfigWatcher watcher = file == null ? null : new ConfigWatcher(file, () -> loadConfig(file));
        Preload.await();
        Config loaded = loadConfig(file);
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

    private Config loadConfig(@Nullable Path file) {
        Config written = file == null
                ? ConfigFile.empty()
                : ConfigFile.load(file, context.environment().variables());
        if (command.isEmpty()) {
            if (!variables.isEmpty()) {
                throw new ConfigException("--env is for the server after --; in a config, use the server's \"env\"");
            }
            return written;
        }
        Command child = new Command(
                command.get(0),
                command.subList(1, command.size()),
                environment(),
                Path.of("").toAbsolutePath());
        try {
            child.executable();
        } catch (IOException e) {
            throw new ConfigException("Cannot start the server: " + e.getMessage());
        }
        return written.withMcpServer(McpServerConfig.unprefixed(CHILD_NAME, child));
    }

    private Map<String, String> environment() {
        Map<String, String> environment = new HashMap<>();
        for (String variable : variables) {
            String[] parts = variable.split("=", 2);
            String value = parts.length == 2
                    ? parts[1]
                    : context.environment().variables().get(variable);
            if (value == null) {
                throw new ConfigException(
                        "--env " + variable + ": that variable is not set; set it, or write " + variable + "=VALUE");
            }
            environment.put(parts[0], value);
        }
        return environment;
    }
}
