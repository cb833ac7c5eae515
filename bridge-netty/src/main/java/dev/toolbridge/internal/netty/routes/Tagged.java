package dev.toolbridge.internal.netty.routes;

import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.netty.http.Exchange;
import io.netty.handler.codec.http.HttpHeaderNames;

/** A body that a client need not fetch twice. */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and shared so as not to be copied.
public record Tagged(byte[] body, String etag) {

    public static Tagged of(byte[] body) {
        return new Tagged(body, Digests.etag(body));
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
