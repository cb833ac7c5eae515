package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigFile;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --config} option. */
final class ConfigOption {
    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            description = "The config (default: toolbridge.json or toolbridge.yaml).")
    @Nullable
    Path file;

    private final CommandContext context;

    ConfigOption(CommandContext context) {
        this.context = context;
    }

    Path find() {
        return file == null ? ConfigFile.findDefault() : file;
    }

    Config load() {
        return ConfigFile.load(find(), context.environment().variables());
    }
}
