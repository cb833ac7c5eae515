package dev.toolbridge.internal.netty.inbound.status;

import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.observe.Telemetry;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;

/** {@code GET /metrics}, in Prometheus's text format. A narrow key gets only its own calls and requests. */
public record MetricsEndpoint(BridgeCore core, Telemetry telemetry) implements Endpoint {
    private static final String TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8";

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    public void serve(Exchange exchange) {
        exchange.then(
                core.loop().offload(telemetry.metrics(core, exchange.principal())),
                text -> exchange.respond(200, TEXT_FORMAT, text));
    }
}
