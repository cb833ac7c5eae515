package dev.toolbridge.internal.netty.inbound.console;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import dev.toolbridge.internal.netty.observe.Capture;
import dev.toolbridge.internal.netty.observe.Captures;

/** One past call with its data. Arguments and result are sent as text, since a browser would respell their numbers. */
record CaptureEndpoint(Captures captures) implements DataEndpoint {
    @Override
    public void answer(Exchange exchange) {
        Capture capture = captures.find(requireNonNullElse(exchange.query("id"), ""), exchange.principal());
        if (capture == null || !ActivityEndpoint.concerns(exchange, capture.call())) {
            throw new HttpError(
                    404,
                    captures.isOn()
                            ? "This call is no longer kept, or is not for this key to see"
                            : "Calls are not kept; set \"capture\": true in the config");
        }
        exchange.respond(
                200,
                ActivityEndpoint.call(capture.call())
                        .put("written", capture.written())
                        .put("sent", capture.sent())
                        .put("result", capture.result())
                        .put("error", capture.failure()));
    }
}
