package dev.toolbridge.internal.conformance.cli;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.models.Apis;
import dev.toolbridge.internal.conformance.models.ModelApi;
import dev.toolbridge.internal.conformance.provider.Endpoint;
import dev.toolbridge.internal.conformance.provider.ProviderSuite;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

@CommandLine.Command(
        name = "provider",
        description = "Does this model's endpoint do tool calling right? Makes 35 to 70 short requests.")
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
            names = "--api",
            paramLabel = "API",
            description =
                    "The API that it speaks: openai (Chat Completions, the default), responses, anthropic or gemini.")
    @Nullable
    String api;

    @Option(
            names = "--body",
            paramLabel = "JSON",
            description = "More fields for every request, such as {\"temperature\":0}.")
    String body = "{}";

    @Option(
            names = "--abilities",
            paramLabel = "true|false",
            arity = "0..1",
            description =
                    "Looks for what the model refuses, and prints its abilities entry. On unless --only is given.")
    @Nullable
    Boolean abilities;

    @Override
    Suite suite(Transcript transcript) {
        URI base = ConnectionOptions.url(url, transcript);
        return new ProviderSuite(
                        new Endpoint(api(base), base, model, JsonArgument.object("--body", body)),
                        connection.http(connection.timeout(Duration.ofMinutes(2)), transcript),
                        transcript)
                .probingAbilities(abilities == null ? only.isEmpty() : abilities);
    }

    private ModelApi api(URI base) {
        return api == null
                ? Endpoint.apiOf(base)
                : Apis.ALL.stream()
                        .filter(each -> each.name().equalsIgnoreCase(api))
                        .findFirst()
                        .orElseThrow(() -> new CannotRun("--api must be one of "
                                + Apis.ALL.stream().map(ModelApi::name).toList()));
    }
}
