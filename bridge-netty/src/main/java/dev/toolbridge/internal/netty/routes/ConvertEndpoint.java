package dev.toolbridge.internal.netty.routes;

import dev.toolbridge.internal.adapters.api.Conversion;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.Hub;
import dev.toolbridge.internal.netty.http.Exchange;
import dev.toolbridge.internal.netty.io.MediaTypes;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;

/** {@code POST /v1/convert}: tools and histories from one dialect to another. It runs nothing. */
public final class ConvertEndpoint extends DialectEndpoint {
    private final Hub hub;

    public ConvertEndpoint(Hub hub) {
        this.hub = hub;
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.POST);
    }

    @Override
    public void serve(Exchange exchange) {
        exchange.then(
                hub.pipeline()
                        .quotas()
                        .countRequest(exchange.principal())
                        .thenCompose(counted -> exchange.json())
                        .thenCompose(request -> hub.loop().offload(() -> Json.bytes(Conversion.run(request)))),
                converted -> exchange.respond(200, MediaTypes.JSON, converted));
    }
}
