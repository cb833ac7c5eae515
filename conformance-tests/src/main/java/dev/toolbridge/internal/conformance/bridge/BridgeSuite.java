package dev.toolbridge.internal.conformance.bridge;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.conformance.check.CannotRun;
import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Skipped;
import dev.toolbridge.internal.conformance.check.Suite;
import dev.toolbridge.internal.conformance.models.Apis;
import dev.toolbridge.internal.conformance.models.ModelApi;
import dev.toolbridge.internal.conformance.rpc.Era;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Pause;
import dev.toolbridge.internal.core.text.Durations;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** Sends the same cases along every route through a bridge. A route that the bridge lacks is skipped. */
public final class BridgeSuite implements Suite {
    private static final Duration POLL = Duration.ofMillis(250);

    private final StandIns standIns;
    private final Http http;
    private final Duration timeout;

    private final Function<JsonNode, Target> connect;
    private @Nullable Target target;

    /** {@code connect} gets the config that points a bridge at {@code standIns}, which this suite closes. */
    public BridgeSuite(StandIns standIns, Http http, Duration timeout, Function<JsonNode, Target> connect) {
        this.standIns = standIns;
        this.http = http;
        this.timeout = timeout;

        this.connect = connect;
    }

    @Override
    public List<Check> open() {
        target = connect.apply(standIns.config());
        List<Route> routes = routes(target.url());
        awaitTools(routes);
        List<Check> checks = new ArrayList<>();
        for (Route route : routes) {
            List<Check> own = new ArrayList<>();
            // What passes between the provider and the tools does not depend on the client's API.
            if (!(route.api() instanceof ChatApi chat) || chat.client().equals(Apis.OPENAI)) {
                own.addAll(new DefinitionChecks(route).all());
                own.addAll(new RoundTripChecks(route, standIns.script()).all());
            }
            if (route.api() instanceof ChatApi chat) {
                own.addAll(new ChatChecks(route, chat).all());
            }
            own.forEach(check -> checks.add(check.under("bridge." + route.name())));
        }
        return checks;
    }

    private List<Route> routes(URI url) {
        List<Route> routes = new ArrayList<>();
        for (CallFormat format : CallFormat.values()) {
            routes.add(new Route(format.dialect(), new ToolCallsApi(http, url, format), ToolSet.MCP));
        }
        for (ModelApi client : Apis.ALL) {
            String name = client.equals(Apis.OPENAI) ? "chat" : "chat-" + client.name();
            routes.add(new Route(name, new ChatApi(http, url, client, standIns.provider(), false), ToolSet.MCP));
            routes.add(new Route(
                    name + "-stream", new ChatApi(http, url, client, standIns.provider(), true), ToolSet.MCP));
        }
        for (Era era : Era.values()) {
            BridgeApi api = new McpApi(http, url, era);
            routes.add(new Route("functions-" + era, api, ToolSet.FUNCTIONS));
            routes.add(new Route("relay-" + era, api, ToolSet.MCP));
        }
        return routes;
    }

    /** Until the server's tools show, since functions need no connection and so show before the bridge is ready. */
    private void awaitTools(List<Route> routes) {
        long deadline = System.nanoTime() + timeout.toNanos();
        Set<String> reasons = new LinkedHashSet<>();
        do {
            reasons.clear();
            if (offers(ToolSet.MCP, routes, reasons)) {
                return;
            }
            Pause.of(POLL);
        } while (System.nanoTime() - deadline < 0);
        if (!offers(ToolSet.FUNCTIONS, routes, reasons)) {
            throw new CannotRun(target() + " did not offer the runner's tools within " + Durations.format(timeout)
                    + ": " + reasons.stream().limit(3).collect(Collectors.joining("; ")));
        }
    }

    private static boolean offers(ToolSet source, List<Route> routes, Set<String> reasons) {
        // All at once, so that a bridge that never answers costs one timeout.
        List<Optional<String>> refusals = Concurrently.map(
                routes.stream().filter(route -> route.source() == source).toList(), route -> {
                    try {
                        route.list();
                        return Optional.empty();
                    } catch (Failed | Skipped e) {
                        return Optional.of(String.valueOf(e.getMessage()));
                    }
                });
        refusals.forEach(refusal -> refusal.ifPresent(reasons::add));
        return refusals.stream().anyMatch(Optional::isEmpty);
    }

    @Override
    public String target() {
        return Http.shown(requireNonNull(target).url());
    }

    @Override
    public void close() {
        if (target != null) {
            target.close();
        }
        standIns.close();
    }
}
