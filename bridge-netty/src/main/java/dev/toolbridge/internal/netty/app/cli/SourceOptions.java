package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.ConfigFile;
import dev.toolbridge.internal.netty.config.Documents;
import dev.toolbridge.internal.netty.config.McpServerConfig;
import dev.toolbridge.internal.netty.net.pipes.Command;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Where a command's tools come from: a config, the stdio MCP server after {@code --}, or both. */
final class SourceOptions {
    static final String COMMAND = "A stdio MCP server and its arguments. Its tools keep their names.";
    private static final String CHILD_NAME = "default";

    @Mixin
    final ConfigOption config;

    @Option(
            names = "--env",
            paramLabel = "NAME[=VALUE]",
            description = "A variable for the server after --; without a value, ours is passed on.")
    List<String> variables = new ArrayList<>();

    private final CommandContext context;

    SourceOptions(CommandContext context) {
        this.context = context;
        this.config = new ConfigOption(context);
    }

    /** Beside a {@code command}, only a config that is named counts. */
    @Nullable
    Path file(List<String> command) {
        return command.isEmpty() ? config.find() : config.file;
    }

    /** A config that comes through a pipe cannot be read again for this. */
    List<String> repeatedKeys(List<String> command) {
        Path file = file(command);
        return file == null || !Files.isRegularFile(file) ? List.of() : Documents.repeatedKeys(file);
    }

    Config load(List<String> command) {
        return load(file(command), command);
    }

    Config load(@Nullable Path file, List<String> command) {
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
            boolean isConfig = command.get(0).matches(".*\\.(jsonc?|ya?ml|toml)");
            throw new ConfigException(
                    "Cannot start the server: " + e.getMessage() + (isConfig ? "; name a config with --config" : ""));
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
