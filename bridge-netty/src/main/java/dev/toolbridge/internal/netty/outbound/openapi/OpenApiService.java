package dev.toolbridge.internal.netty.outbound.openapi;

import dev.toolbridge.internal.adapters.openapi.Description;
import dev.toolbridge.internal.adapters.openapi.Operation;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.OpenApiConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import dev.toolbridge.internal.netty.outbound.http.HttpFunction;
import dev.toolbridge.internal.netty.outbound.http.HttpResults;
import dev.toolbridge.internal.netty.outbound.http.ToolLoader;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.net.URI;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/** An HTTP API with an OpenAPI description. The config's credentials go to one site, which no download can choose. */
public final class OpenApiService implements ToolLoader {
    private static final Logger log = LoggerFactory.getLogger(OpenApiService.class);

    private final Loop loop;
    private final HttpClient client;
    private final JsonLimits limits;
    private final OpenApiConfig config;
    private final DescriptionLoader loader;

    public OpenApiService(Loop loop, HttpClient client, JsonLimits limits, OpenApiConfig config) {
        this.loop = loop;
        this.client = client;
        this.limits = limits;
        this.config = config;
        this.loader = new DescriptionLoader(loop, client, config);
    }

    @Override
    public CompletableFuture<Optional<Listing>> load(Cancellation cancellation) {
        return loader.load(cancellation, this::listingOf);
    }

    private Listing listingOf(Description description) {
        Map<String, String> leftOut = new LinkedHashMap<>(description.leftOut());
        List<ToolLoader.Function> functions = new ArrayList<>();
        for (Operation operation : description.operations()) {
            try {
                String base = baseOf(operation, description).toString().replaceFirst("/+$", "");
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

    private URI baseOf(Operation operation, Description description) {
        if (config.baseUrl() != null) {
            return config.baseUrl();
        }
        URI base = resolved(operation.route().server());
        if (!config.fixed().isEmpty()) {
            URI home = config.spec();
            if (config.specIsFile()) {
                home = description.server().isEmpty() ? base : resolved(description.server());
            }
            if (!HttpOrigin.of(base).equals(HttpOrigin.of(home))) {
                throw new IllegalArgumentException(
                        "its server is " + HttpOrigin.of(base).authority()
                                + ", and \"headers\", \"forwardHeaders\" and \"query\" go there only if \"baseUrl\" says so");
            }
        }
        return base;
    }

    private URI resolved(String server) {
        try {
            URI from = config.spec().getRawPath().isEmpty() ? config.spec().resolve("/") : config.spec();
            URI url = from.resolve(server.isEmpty() ? "/" : server);
            HttpOrigin.of(url);
            if (url.getRawQuery() == null
                    && url.getRawFragment() == null
                    && url.getScheme().toLowerCase(Locale.ROOT).startsWith("http")) {
                return url;
            }
        } catch (IllegalArgumentException unusable) {
            log.debug("{}: a server's URL is of no use: {}", config.name(), unusable.getMessage());
        }
        throw new IllegalArgumentException("the description does not give its server's whole URL; set \"baseUrl\"");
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
