package dev.toolbridge.internal.netty.outbound.functions;

import dev.toolbridge.internal.adapters.api.DefinitionReader;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.netty.config.Documents;
import dev.toolbridge.internal.netty.config.FunctionServerConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.outbound.http.HttpBinding;
import dev.toolbridge.internal.netty.outbound.http.HttpFunction;
import dev.toolbridge.internal.netty.outbound.http.RemoteDocument;
import dev.toolbridge.internal.netty.outbound.http.ToolLoader;
import dev.toolbridge.internal.netty.outbound.http.UrlTemplate;
import dev.toolbridge.internal.netty.outbound.oauth.AuthorizedClient;
import dev.toolbridge.internal.netty.outbound.oauth.ProtectedServer;
import io.netty.handler.codec.http.HttpMethod;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** A server that lists function definitions at one URL and takes OpenAI tool calls at another. */
public final class FunctionServer implements ToolLoader {
    private static final List<String> LIST_KEYS = List.of("tools", "functions", "data");

    private final Loop loop;
    private final AuthorizedClient client;
    private final JsonLimits limits;
    private final FunctionServerConfig config;
    private final RemoteDocument listing;
    private final HttpBinding binding;
    private String knownDigest = "";

    public FunctionServer(NettyLoop loop, JsonLimits limits, FunctionServerConfig config) {
        this(
                loop,
                limits,
                config,
                protectedServer(config)
                        .map(server -> AuthorizedClient.of(loop, limits, server))
                        .orElseGet(() -> AuthorizedClient.withoutTokens(loop, limits, config.caFile())));
    }

    public FunctionServer(NettyLoop loop, JsonLimits limits, FunctionServerConfig config, AuthorizedClient client) {
        this.loop = loop;
        this.client = client;
        this.limits = limits;
        this.config = config;
        this.listing = new RemoteDocument(loop, config.toolsUrl());
        this.binding = new HttpBinding(
                UrlTemplate.parse(config.callUrl().toString()),
                HttpMethod.POST,
                config.headers(),
                true,
                config.caFile());
    }

    @Override
    public CompletableFuture<Optional<Listing>> load(Cancellation cancellation) {
        return listing.get(client.http(), config.headers())
                .thenApply(listing::body)
                .thenCompose(document -> loop.offload(() -> readIfChanged(document)));
    }

    public static Optional<ProtectedServer> protectedServer(FunctionServerConfig config) {
        return Optional.ofNullable(config.oauth())
                .map(oauth ->
                        new ProtectedServer(config.name(), config.callUrl(), config.headers(), config.caFile(), oauth));
    }

    @Override
    public CompletableFuture<Optional<String>> problem() {
        return client.problem();
    }

    @Override
    public CompletableFuture<Void> close() {
        return client.close();
    }

    private Optional<Listing> readIfChanged(byte[] document) {
        String digest = Digests.sha256Hex(document);
        Optional<Listing> changed = digest.equals(knownDigest) ? Optional.empty() : Optional.of(read(document));
        knownDigest = digest;
        return changed;
    }

    private Listing read(byte[] document) {
        List<ToolLoader.Function> functions = new ArrayList<>();
        Map<String, String> leftOut = new LinkedHashMap<>();
        for (JsonNode entry : entries(Documents.parseJson("toolsUrl", document))) {
            for (JsonNode definition : definitionsIn(entry)) {
                try {
                    Tool tool = DefinitionReader.read(definition);
                    functions.add(new ToolLoader.Function(
                            tool, new HttpFunction(loop, client, limits, tool.name(), binding)));
                } catch (BadRequestException | IllegalArgumentException e) {
                    leftOut.put("function " + (functions.size() + leftOut.size() + 1), String.valueOf(e.getMessage()));
                }
            }
        }
        return new Listing(functions, leftOut, List.of());
    }

    /** Gemini's form holds all the functions in one entry. */
    private static Iterable<JsonNode> definitionsIn(JsonNode entry) {
        JsonNode declarations =
                entry.path(entry.has("functionDeclarations") ? "functionDeclarations" : "function_declarations");
        return declarations.isArray() ? declarations : List.of(entry);
    }

    private static JsonNode entries(JsonNode listing) {
        return Stream.concat(Stream.of(listing), LIST_KEYS.stream().map(listing::path))
                .filter(JsonNode::isArray)
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "toolsUrl must answer with a list of functions, or with {\"tools\": [...]}"));
    }
}
