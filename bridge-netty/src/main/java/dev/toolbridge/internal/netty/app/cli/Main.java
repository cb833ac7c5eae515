package dev.toolbridge.internal.netty.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.net.Environment;
import dev.toolbridge.internal.netty.net.Product;
import java.io.PrintWriter;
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

    private Main() {}

    public static void main(String[] arguments) {
        JvmContext context = new JvmContext();
        if (isServe(arguments)) {
            Preload.start();
        }
        context.exit(run(arguments, context));
    }

    /** Runs a command line and returns its exit status. The caller then runs what was left for {@link CommandContext#atExit}. */
    public static int run(String[] arguments, CommandContext context) {
        Environment environment = context.environment();
        CommandLine command = new CommandLine(new Main());
        // Reading a command's annotations is slow, and a server's start is waited for.
        if (isServe(arguments)) {
            command.addSubcommand(new ServeCommand(context));
        } else {
            List.of(
                            new DemoCommand(context),
                            new InitCommand(context),
                            new ServeCommand(context),
                            new ToolsCommand(context),
                            new CallCommand(context),
                            new CheckCommand(context),
                            new ConvertCommand(context),
                            new LoginCommand(context),
                            ConformanceCommand.forCommandLine(arguments, context),
                            new CompletionCommand(context))
                    .forEach(command::addSubcommand);
        }
        return command
                // An argument that starts with @ is an npm package, not a file of more arguments.
                .setExpandAtFiles(false)
                .setOut(new PrintWriter(environment.out(), true, UTF_8))
                .setErr(new PrintWriter(environment.err(), true, UTF_8))
                .setExecutionExceptionHandler((failure, line, parsed) -> report(failure, context))
                .execute(arguments);
    }

    private static boolean isServe(String[] arguments) {
        return arguments.length > 0 && arguments[0].equals("serve");
    }

    private static int report(Exception failure, CommandContext context) {
        // What the sources say while they are shut down would bury the reason.
        context.quietenLog();
        boolean usage = failure instanceof ConfigException;
        if (!usage
                && !(failure instanceof UncheckedIOException
                        || failure instanceof BadRequestException
                        || failure instanceof CallException)) {
            LoggerFactory.getLogger(Main.class).error("Unexpected failure", failure);
            return FAILED;
        }
        context.environment().err().println("toolbridge: " + failure.getMessage());
        return usage ? BAD_USAGE : FAILED;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {Product.NAME + " " + Product.VERSION};
        }
    }
}
