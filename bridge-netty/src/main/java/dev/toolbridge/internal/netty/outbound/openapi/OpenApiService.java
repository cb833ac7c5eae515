package dev.toolbridge.internal.netty.outbound.openapi;

import dev.toolbridge.internal.adapters.openapi.Description;
import dev.toolbridge.internal.adapters.openapi.DescriptionFiles;
import dev.toolbridge.internal.adapters.openapi.Operation;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.netty.config.Documents;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.config.OpenApiConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.outbound.http.HttpFunction;
import dev.toolbridge.internal.netty.outbound.http.HttpResults;
import dev.toolbridge.internal.netty.outbound.http.ToolLoader;
import dev.toolbridge.internal.netty.outbound.oauth.AuthorizedClient;
import dev.toolbridge.internal.netty.outbound.oauth.Logins;
import dev.toolbridge.internal.netty.outbound.oauth.ProtectedServer;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/** An HTTP API with an OpenAPI description.  Belongs to the loop. */
public final class OpenApiService implements ToolLoader {
    private static final Logger log = LoggerFactory.getLogger(OpenApiService.class);

    /** What was made of a description, and what its tokens are for if it takes any. */
    private record Loaded(Listing listing, Optional<URI> resource) {}

    private final NettyLoop loop;
    private final JsonLimits limits;
    private final OpenApiConfig config;
    private final Supplier<Logins> logins;
    private final ServerUrls urls;
    private final AuthorizedClient plain;
    private final DescriptionLoader loader;

    /** For calls. It is the plain one unless there is OAuth. */
    private AuthorizedClient client;

    private @Nullable URI resource;
    private boolean closed;

    public OpenApiService(NettyLoop loop, JsonLimits limits, OpenApiConfig config, Supplier<Logins> logins) {
        this.logins = logins;
        this.loop = loop;
        this.limits = limits;
        this.config = config;
        this.urls = new ServerUrls(config);
        this.plain = AuthorizedClient.withoutTokens(loop, limits, config.caFile());
        this.client = plain;
        this.loader = new DescriptionLoader(loop, plain.http(), () -> client.http(), config);
        urls.configuredResource().ifPresent(this::authorizeFor);
    }

    /** For a login. It may read the description's file, so it blocks. */
    public static Optional<ProtectedServer> protectedServer(OpenApiConfig config) {
        ServerUrls urls = new ServerUrls(config);
        return Optional.ofNullable(config.oauth())
                .map(oauth -> protectedServer(
                        config,
                        urls.configuredResource().orElseGet(() -> {
                            Description.Selection none = new Description.Selection(List.of(), List.of(new Glob("*")));
                            return urls.resource(Description.read(
                                    new DescriptionFiles(config.spec(), Documents.read(Path.of(config.spec()))),
                                    none,
                                    config.fixed()));
                        }),
                        oauth));
    }

    private static ProtectedServer protectedServer(OpenApiConfig config, URI resource, OAuthConfig oauth) {
        return new ProtectedServer(config.name(), resource, config.fixed().headers(), config.caFile(), oauth);
    }

    private void authorizeFor(URI newResource) {
        OAuthConfig oauth = config.oauth();
        if (oauth == null || closed || newResource.equals(resource)) {
            return;
        }
        if (resource != null) {
            client.close();
        }
        resource = newResource;
        client = AuthorizedClient.of(loop, limits, protectedServer(config, newResource, oauth), logins);
    }

    @Override
    public CompletableFuture<Optional<Listing>> load(Cancellation cancellation) {
        return loader.load(
                        cancellation,
                        description -> new Loaded(
                                listingOf(description),
                                config.oauth() == null ? Optional.empty() : Optional.of(urls.resource(description))))
                .thenApply(changed -> {
                    changed.flatMap(Loaded::resource).ifPresent(this::authorizeFor);
                    return changed.map(Loaded::listing);
                });
    }

    @Override
    public CompletableFuture<Optional<String>> problem() {
        return client.problem();
    }

    @Override
    public CompletableFuture<Void> close() {
        closed = true;
        return CompletableFuture.allOf(plain.close(), client.close());
    }

    private Listing listingOf(Description description) {
        Map<String, String> leftOut = new LinkedHashMap<>(description.leftOut());
        List<ToolLoader.Function> functions = new ArrayList<>();
        for (Operation operation : description.operations()) {
            try {
                String base = urls.baseOf(operation, description).toString().replaceFirst("/+$", "");
                functions.add(new ToolLoader.Function(
                        operation.tool(), (arguments, context) -> call(operation, base, arguments, context)));
            } catch (IllegalArgumentException e) {
                leftOut.put(
                        operation.route().method() + " " + operation.route().path(), String.valueOf(e.getMessage()));
            }
        }
        if (functions.isEmpty() && !leftOut.isEmpty()) {
            Map.Entry<String, String> first = leftOut.entrySet().iterator().next();
            throw new IllegalArgumentException(
                    "no operation can be used; " + Excerpt.of(first.getKey()) + ": " + first.getValue());
        }
        if (functions.isEmpty()) {
            log.warn("{}: the description has no operations, or the filters leave none", config.name());
        }
        List<String> warnings = new ArrayList<>(credentialWarnings(description));
        warnings.addAll(description.warnings());
        return new Listing(functions, leftOut, warnings);
    }

    private static List<String> credentialWarnings(Description description) {
        Map<String, List<String>> toolsByNeed = new LinkedHashMap<>();
        for (Operation operation : description.operations()) {
            String need = operation.missingCredentials();
            if (need != null) {
                toolsByNeed
                        .computeIfAbsent(need, first -> new ArrayList<>())
                        .add(operation.tool().name());
            }
        }
        return toolsByNeed.entrySet().stream()
                .map(need -> "a credential is missing for " + need.getValue().get(0)
                        + (need.getValue().size() == 1
                                ? ""
                                : " and " + (need.getValue().size() - 1) + " more") + "; give " + need.getKey())
                .toList();
    }

    private CompletableFuture<ToolResult> call(
            Operation operation, String base, ObjectNode arguments, CallContext context) {
        Operation.Request request = operation.request(arguments);
        ClientRequest outbound = new ClientRequest(
                        HttpMethod.valueOf(operation.route().method()), URI.create(base + request.target()))
                .header(HttpHeaderNames.ACCEPT, HttpResults.ACCEPT)
                .headers(context.outboundHeaders())
                .headers(request.headers());
        byte[] body = request.body();
        if (body != null) {
            outbound.body(body);
        }
        return HttpFunction.send(client, outbound, config.name(), context)
                .thenCompose(reply -> HttpResults.read(
                                loop,
                                limits,
                                context.memory(),
                                reply,
                                operation.tool().name())
                        .thenApply(result -> withAdvice(result, reply, operation)));
    }

    private static ToolResult withAdvice(ToolResult result, ClientResponse reply, Operation operation) {
        if (operation.missingCredentials() == null || (reply.status() != 401 && reply.status() != 403)) {
            return result;
        }
        List<Content> content = new ArrayList<>(result.content());
        content.add(Content.text("The bridge's config lacks " + operation.missingCredentials() + "."));
        return result.withContent(content);
    }
}
