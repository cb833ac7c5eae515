package dev.toolbridge.internal.adapters.inbound;

import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** One HTTP request to an API, and what the bridge lends the API to serve it. Its futures complete on the loop. */
public interface ApiCall {
    /** What a hosted MCP server of a request stands for. {@code source} is null for the whole catalog. */
    record Target(@Nullable String source) {}

    /** The path of the route as the API declared it. */
    String route();

    String pathParameter();

    @Nullable
    String header(String name);

    @Nullable
    String query(String name);

    Instant now();

    /** Runs work that grows with the request: off the loop, unless the request is small. */
    <T> CompletableFuture<T> compute(Supplier<T> work);

    /** Null if the server with this label and URL is not the bridge or one of its sources. Callable from any thread. */
    @Nullable
    Target hosted(String label, @Nullable String url);

    /** The value that the same key or token has kept under {@code key}, unless it has expired. */
    CompletableFuture<Optional<JsonNode>> load(String key);

    /** Completes with false if the value is too large, or the store cannot be reached. */
    CompletableFuture<Boolean> keep(String key, JsonNode value);

    CompletableFuture<Void> forget(String key);

    /** Sends a request without a body to the provider of {@code model}, for state that only it holds. */
    CompletableFuture<JsonNode> askProvider(String model, String method, String target);
}
