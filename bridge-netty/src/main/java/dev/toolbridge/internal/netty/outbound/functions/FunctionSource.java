package dev.toolbridge.internal.netty.outbound.functions;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.function.ToolFunction;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.netty.config.FunctionConfig;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.outbound.http.HttpBinding;
import dev.toolbridge.internal.netty.outbound.http.HttpFunction;
import dev.toolbridge.internal.netty.outbound.http.ToolHandler;
import dev.toolbridge.internal.netty.outbound.oauth.AuthorizedClient;
import dev.toolbridge.internal.netty.outbound.oauth.Logins;
import dev.toolbridge.internal.netty.outbound.oauth.ProtectedServer;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.node.ObjectNode;

/** A fixed set of functions. */
public final class FunctionSource implements Source {

    private static final Logger log = LoggerFactory.getLogger(FunctionSource.class);

    private final List<Tool> tools = new ArrayList<>();
    private final Map<String, ToolHandler> handlers = new HashMap<>();
    /** By what makes a client its own: whom it trusts, and whose tokens it sends. */
    private final Map<Object, AuthorizedClient> clients = new LinkedHashMap<>();

    private final Map<String, AuthorizedClient> authorizedFunctions = new LinkedHashMap<>();
    private final List<String> warnings = new ArrayList<>();
    private final ExecutorService javaThreads = NettyLoop.pool("toolbridge-function", JavaFunction.MAX_THREADS);
    private final NettyLoop loop;
    private final JsonLimits limits;

    private final Supplier<Logins> logins;

    public FunctionSource(NettyLoop loop, JsonLimits limits, Supplier<Logins> logins) {
        this.logins = logins;
        this.loop = loop;
        this.limits = limits;
    }

    public void add(FunctionConfig function) {
        Path caFile = function.http().caFile();
        Optional<ProtectedServer> server = protectedServer(function);
        AuthorizedClient client = server.map(this::authorizedClient)
                .orElseGet(() -> clients.computeIfAbsent(
                        Optional.ofNullable(caFile), trust -> AuthorizedClient.withoutTokens(loop, limits, caFile)));
        server.ifPresent(present -> authorizedFunctions.put(present.name(), client));
        add(
                function.tool(),
                new HttpFunction(loop, client, limits, function.tool().name(), function.http()));
    }

    public static Optional<ProtectedServer> protectedServer(FunctionConfig function) {
        HttpBinding http = function.http();
        return Optional.ofNullable(function.oauth())
                .map(oauth -> new ProtectedServer(
                        function.tool().name(),
                        URI.create(http.url().site().origin()),
                        http.headers(),
                        http.caFile(),
                        oauth));
    }

    /** Functions of one site share the bridge's own tokens, and each caller's own login. A token file is kept under each function's name. */
    private AuthorizedClient authorizedClient(ProtectedServer server) {
        boolean inFile =
                !server.oauth().perUser() && server.oauth().grantType() == OAuthConfig.GrantType.AUTHORIZATION_CODE;
        return clients.computeIfAbsent(
                inFile ? server : List.of(server.url(), server.oauth(), Optional.ofNullable(server.caFile())),
                key -> AuthorizedClient.of(loop, limits, server, logins));
    }

    public void add(Tool tool, ToolFunction function) {
        add(tool, new JavaFunction(loop, javaThreads, tool.name(), function));
    }

    private void add(Tool tool, ToolHandler handler) {
        if (handlers.putIfAbsent(tool.name(), handler) != null) {
            throw new IllegalArgumentException("Two functions are named \"" + tool.name() + "\"");
        }
        tools.add(tool);
    }

    @Override
    public void start(Listener listener) {
        Futures.all(authorizedFunctions.entrySet().stream()
                        .map(function -> function.getValue()
                                .problem()
                                .thenApply(problem -> problem.map(why -> function.getKey() + ": " + why)))
                        .toList())
                .thenAccept(problems -> {
                    problems.stream().flatMap(Optional::stream).forEach(warnings::add);
                    warnings.forEach(log::warn);
                    listener.offer(Offering.ofTools(tools));
                });
    }

    @Override
    public List<String> warnings() {
        return List.copyOf(warnings);
    }

    @Override
    public CompletableFuture<ToolResult> call(Tool tool, ObjectNode arguments, CallContext context) {
        return requireNonNull(handlers.get(tool.name())).call(arguments, context);
    }

    @Override
    public CompletableFuture<Void> close() {
        javaThreads.shutdownNow();
        return CompletableFuture.allOf(
                clients.values().stream().map(AuthorizedClient::close).toArray(CompletableFuture<?>[]::new));
    }
}
