package dev.toolbridge.internal.netty.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A source that is an HTTP service with a published list of its tools. */
public sealed interface ServiceConfig permits FunctionServerConfig, OpenApiConfig {
    String name();

    String prefix();

    /** The caller's headers that go on with its calls, and the service's names for them. */
    Map<String, String> forwardHeaders();

    @Nullable
    Path caFile();

    @Nullable
    OAuthConfig oauth();

    /** How often the list is fetched again. */
    Duration refresh();
}
