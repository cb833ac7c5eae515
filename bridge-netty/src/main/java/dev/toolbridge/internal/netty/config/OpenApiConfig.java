package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.adapters.openapi.Description;
import dev.toolbridge.internal.adapters.openapi.FixedParameters;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An entry of {@code openapi}.
 *
 * @param spec a {@code file:} URI, or an HTTP URL
 * @param configFolder where, beside the folder of {@code spec}, a file's parts may be
 * @param baseUrl null to use the description's own servers
 */
public record OpenApiConfig(
        String name,
        String prefix,
        URI spec,
        Path configFolder,
        Map<String, String> specHeaders,
        @Nullable URI baseUrl,
        FixedParameters fixed,
        Map<String, String> forwardHeaders,
        Description.Selection selection,
        @Nullable Path caFile,
        @Nullable OAuthConfig oauth,
        Duration refresh)
        implements ServiceConfig {

    static OpenApiConfig read(String name, Setting service) {
        service.only(
                "spec",
                "specHeaders",
                "baseUrl",
                "headers",
                "forwardHeaders",
                "query",
                "include",
                "exclude",
                "caFile",
                "oauth",
                "prefix",
                "refresh",
                "disabled");
        OAuthConfig oauth = OAuthConfig.readIfWritten(service);
        Map<String, String> forwarded = ForwardedHeaders.read(service);
        return new OpenApiConfig(
                name,
                service.get("prefix").text(name),
                spec(service.get("spec")),
                service.file().folder(),
                service.get("specHeaders").headers(),
                baseUrl(service.get("baseUrl")),
                new FixedParameters(
                        service.get("headers").headers(),
                        service.get("query").textMap(),
                        List.copyOf(forwarded.values()),
                        oauth != null),
                forwarded,
                new Description.Selection(
                        service.get("include").globs(), service.get("exclude").globs()),
                service.get("caFile").certificates(),
                oauth,
                service.get("refresh").duration(Duration.ofMinutes(5)));
    }

    private static URI spec(Setting spec) {
        if (spec.text().strip().matches("\\w{2,}://.*")) {
            return spec.httpUrl();
        }
        if (!Files.isRegularFile(spec.path())) {
            throw spec.invalid("there is no file " + spec.path() + "; give the description's path or its URL");
        }
        return spec.path().toUri();
    }

    private static @Nullable URI baseUrl(Setting setting) {
        URI url = setting.isPresent() ? setting.httpUrl() : null;
        if (url != null && (url.getRawQuery() != null || url.getRawFragment() != null)) {
            throw setting.invalid("must end with its path; fixed query parameters go under \"query\"");
        }
        return url;
    }

    public boolean specIsFile() {
        return spec.getScheme().equals("file");
    }

    @Override
    public String toString() {
        return name;
    }
}
