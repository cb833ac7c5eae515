package dev.toolbridge.internal.netty.inbound;

import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpHeaderNames;

/** A body that a client need not fetch twice. */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and shared so as not to be copied.
public record ETaggedBody(byte[] body, String etag) {

    public static ETaggedBody of(byte[] body) {
        return new ETaggedBody(body, Digests.etag(body));
    }

    public void send(Exchange exchange, String mediaType) {
        exchange.setHeader(HttpHeaderNames.ETAG, etag);
        String known = exchange.header(HttpHeaderNames.IF_NONE_MATCH);
        if (known != null && (known.contains(etag) || known.equals("*"))) {
            exchange.respond(304);
        } else {
            exchange.respond(200, mediaType, body);
        }
    }
}
