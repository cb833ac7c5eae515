package dev.toolbridge.internal.netty.observe;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.observe.Activity;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code GET /metrics}, in Prometheus's text format. A narrow key gets only its own calls and requests. */
record MetricsEndpoint(
        BridgeCore core,
        Activity activity,
        List<Gauge> gauges,
        @Nullable AuditLog audit) implements Endpoint {
    private static final String TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8";

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    public void serve(Exchange exchange) {
        Reading reading = read(exchange.principal());
        exchange.then(
                core.loop().offload(() -> Exposition.write(reading)), text -> exchange.respond(200, TEXT_FORMAT, text));
    }

    private Reading read(Principal viewer) {
        boolean whole = viewer.grants().isUnrestricted();
        Gauge inFlight = new Gauge(
                "toolbridge_calls_in_flight",
                "Calls that have begun and not ended.",
                () -> whole ? core.pipeline().inFlight() : activity.inFlight(viewer));
        return new Reading(
                activity.tools(viewer),
                activity.models(viewer),
                whole ? core.federation().statuses() : List.of(),
                Stream.concat(Stream.of(inFlight), whole ? gauges.stream() : Stream.empty())
                        .map(Gauge::now)
                        .toList(),
                whole && audit != null ? audit.lost() : null,
                whole);
    }
}
