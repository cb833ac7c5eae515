package dev.toolbridge.internal.netty.inbound.tools;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.api.Dialects;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import tools.jackson.databind.JsonNode;

/** A route whose requests, answers and errors are in the dialect that {@code ?dialect=} names. */
abstract class DialectEndpoint implements Endpoint {
    private static final String DEFAULT_DIALECT = "openai";

    static Dialect dialect(Exchange exchange) {
        return Dialects.named(requireNonNullElse(exchange.query("dialect"), DEFAULT_DIALECT));
    }

    @Override
    public final JsonNode errorBody(Exchange exchange, int status, String message) {
        try {
            return dialect(exchange).errorBody(status, message);
        } catch (BadRequestException | HttpError unknownDialect) {
            return Dialects.named(DEFAULT_DIALECT).errorBody(status, message);
        }
    }
}
