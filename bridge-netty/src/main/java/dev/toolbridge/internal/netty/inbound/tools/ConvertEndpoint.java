package dev.toolbridge.internal.netty.inbound.tools;

import dev.toolbridge.internal.adapters.api.Conversion;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** {@code POST /v1/convert}: tools and histories from one dialect to another. It runs nothing. */
public final class ConvertEndpoint extends DialectEndpoint {
    private final BridgeCore core;

    public ConvertEndpoint(BridgeCore core) {
        this.core = core;
    }

    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.POST);
    }

    @Override
    public void serve(Exchange exchange) {
        Reservation memory = exchange.memory();
        exchange.then(
                core.pipeline()
                        .quotas()
                        .countRequest(exchange.principal())
                        .thenCompose(counted -> exchange.json())
                        .thenCompose(request -> core.loop().offload(memory, () -> convert(request, memory))),
                converted -> exchange.respond(200, MediaTypes.JSON, converted));
    }

    private static byte[] convert(JsonNode request, Reservation memory) {
        // The history is held in the neutral form and in the target's, beside the request.
        memory.reserve(2 * memory.held());
        return Json.bytes(Conversion.run(request));
    }
}
