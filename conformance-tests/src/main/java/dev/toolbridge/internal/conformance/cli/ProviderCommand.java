package dev.toolbridge.internal.conformance.cli;

import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.provider.ProviderSuite;
import java.time.Duration;
import picocli.CommandLine;
import picocli.CommandLine.Option;

@CommandLine.Command(
        name = "provider",
        description = "Does this OpenAI-compatible endpoint do tool calling right? Makes 25 short requests.")
final class ProviderCommand extends SuiteCommand {
    @Option(
            names = "--url",
            paramLabel = "U",
            required = true,
            description = "The base URL, ending in the version, as in /v1.")
    String url = "";

    @Option(names = "--model", paramLabel = "M", required = true, description = "The model to ask.")
    String model = "";

    @Option(
            names = "--body",
            paramLabel = "JSON",
            description = "More fields for every request, such as {\"temperature\":0}.")
    String body = "{}";

    @Override
    Suite suite(Transcript transcript) {
        return new ProviderSuite(
                ConnectionOptions.url(url, transcript),
                connection.http(connection.timeout(Duration.ofMinutes(2)), transcript),
                JsonArgument.object("--body", body).put("model", model),
                transcript);
    }
}
