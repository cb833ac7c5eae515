package dev.toolbridge.internal.netty.app.cli;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.adapters.api.Conversion;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.config.Documents;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@CommandLine.Command(
        name = "convert",
        description = "Converts tools and messages to another dialect, as POST /v1/convert does.")
final class ConvertCommand implements Callable<Integer> {
    @Option(
            names = "--from",
            paramLabel = "D",
            converter = DialectName.class,
            description = "The input's dialect (default: detected).")
    @Nullable
    Dialect from;

    @Option(
            names = "--to",
            paramLabel = "D",
            required = true,
            converter = DialectName.class,
            completionCandidates = DialectName.class,
            description = "One of ${COMPLETION-CANDIDATES}.")
    @Nullable
    Dialect to;

    @Parameters(
            arity = "0..1",
            paramLabel = "FILE",
            description = "Tools, messages or a whole request (default: standard input).")
    String file = "-";

    private final CommandContext context;

    ConvertCommand(CommandContext context) {
        this.context = context;
    }

    @Override
    public Integer call() throws IOException {
        JsonNode document = file.equals("-")
                ? Documents.parse("standard input", context.environment().in().readAllBytes())
                : Documents.read(Path.of(file));
        JsonNode request = Conversion.request(
                document, from == null ? null : from.name(), requireNonNull(to).name());
        context.environment().out().println(Json.pretty(Conversion.run(request)));
        return Main.OK;
    }
}
