package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.adapters.dialect.BadRequestException;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.net.Product;
import java.io.UncheckedIOException;
import java.util.List;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;

/** The {@code toolbridge} command. */
@CommandLine.Command(
        name = "toolbridge",
        description = "Translates between MCP and the function-calling APIs of language models, both ways.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        synopsisSubcommandLabel = "COMMAND")
public final class Main {
    static final int OK = 0;
    static final int FAILED = 1;
    static final int BAD_USAGE = 2;

    private static volatile int exitStatus = OK;

    private Main() {}

    public static void main(String[] arguments) {
        Terminal.setUp();
        CommandLine command = new CommandLine(new Main());
        // Reading a command's annotations is slow, and a server's start is waited for.
        if (arguments.length > 0 && arguments[0].equals("serve")) {
            Preload.start();
            command.addSubcommand(new ServeCommand());
        } else {
            List.of(
                            new DemoCommand(),
                            new ServeCommand(),
                            new ToolsCommand(),
                            new CallCommand(),
                            new CheckCommand(),
                            new ConvertCommand(),
                            new LoginCommand(),
                            ConformanceCommand.forCommandLine(arguments),
                            new CompletionCommand())
                    .forEach(command::addSubcommand);
        }
        command
                // An argument that starts with @ is an npm package, not a file of more arguments.
                .setExpandAtFiles(false)
                .setExecutionExceptionHandler((failure, line, parsed) -> report(failure));
        exitStatus = command.execute(arguments);
        Terminal.flushLog();
        System.exit(exitStatus);
    }

    /** What the process exits with if it is ended now. */
    static int exitStatus() {
        return exitStatus;
    }

    private static int report(Exception failure) {
        boolean usage = failure instanceof ConfigException;
        if (!usage
                && !(failure instanceof UncheckedIOException
                        || failure instanceof BadRequestException
                        || failure instanceof CallException)) {
            LoggerFactory.getLogger(Main.class).error("Unexpected failure", failure);
            return FAILED;
        }
        System.err.println("toolbridge: " + failure.getMessage());
        return usage ? BAD_USAGE : FAILED;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {Product.NAME + " " + Product.VERSION};
        }
    }
}
