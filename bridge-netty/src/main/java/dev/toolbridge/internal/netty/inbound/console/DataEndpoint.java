package dev.toolbridge.internal.netty.inbound.console;

import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;

/** A route that the page reads. What it answers depends on the key, so no cache may keep it. */
interface DataEndpoint extends Endpoint {
    void answer(Exchange exchange);

    @Override
    default Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    default void serve(Exchange exchange) {
        exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, "no-store");
        answer(exchange);
    }
}
