package dev.toolbridge.internal.netty.app.cli;

import java.net.MalformedURLException;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Unmatched;

/**
 * Stands in for the conformance runner, which has a jar of its own so that it can depend on nothing of the bridge's
 * I/O, and so that no other command pays for loading it.
 */
@CommandLine.Command(
        name = "conformance",
        description = "Tests an MCP server, a model provider or a bridge for tool calling.")
final class ConformanceCommand implements Callable<Integer> {
    private static final String JAR = "toolbridge-conformance.jar";
    private static final String RUNNER = "dev.toolbridge.internal.conformance.cli.Conformance";

    @Unmatched
    List<String> arguments = new ArrayList<>();

    private final CommandContext context;

    ConformanceCommand(CommandContext context) {
        this.context = context;
    }

    /** The runner's own command if this command line needs it and its jar is there; else the stand-in. */
    static Object forCommandLine(String[] arguments, CommandContext context) {
        boolean needed =
                arguments.length > 0 && Set.of("conformance", "completion").contains(arguments[0]);
        return (needed ? findJar().flatMap(ConformanceCommand::load) : Optional.empty())
                .orElseGet(() -> new ConformanceCommand(context));
    }

    /** Beside toolbridge.jar in a release, and in its own module in a checkout. */
    private static Optional<Path> findJar() {
        try {
            Path own = Path.of(Main.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI());
            return Stream.of(own.resolveSibling(JAR), own.resolveSibling("../../conformance-tests/target/" + JAR))
                    .filter(Files::isRegularFile)
                    .findFirst();
        } catch (URISyntaxException e) {
            return Optional.empty();
        }
    }

    private static Optional<Object> load(Path jar) {
        try {
            ClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()}, Main.class.getClassLoader());
            return Optional.of(loader.loadClass(RUNNER).getConstructor().newInstance());
        } catch (MalformedURLException | ReflectiveOperationException e) {
            return Optional.empty();
        }
    }

    @Override
    public Integer call() {
        context.environment()
                .err()
                .println("toolbridge: " + JAR + " is missing or damaged. It belongs beside toolbridge.jar;"
                        + " in a checkout, `mvn package` builds it.");
        return Main.BAD_USAGE;
    }
}
