package dev.toolbridge.internal.netty.outbound.mcp;

import dev.toolbridge.internal.adapters.mcp.client.McpTransport;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.OrderedParser;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.Connector;
import dev.toolbridge.internal.netty.net.client.Credentials;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import dev.toolbridge.internal.netty.net.client.HttpOrigin;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.net.URI;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A server at a URL, and the means to reach it. */
record RemoteServer(
        NettyLoop loop,
        Connector connector,
        JsonLimits limits,
        URI url,
        Map<String, String> headers,
        @Nullable Credentials credentials,
        @Nullable HttpOrigin announcedOrigin) {
    HttpClient newClient() {
        return new HttpClient(loop, connector, limits, credentials);
    }

    ClientRequest request(HttpMethod method, URI target) {
        return new ClientRequest(method, target).headers(headers).alsoKnownAs(announcedOrigin);
    }

    /** Parses the messages of one stream for {@code receiver}, and tells {@code listener} of those that cannot be read. */
    OrderedParser parser(McpTransport.TransportListener listener, Consumer<JsonNode> receiver) {
        return new OrderedParser(loop, limits, limits.budget().openForSource(), new OrderedParser.Listener() {
            @Override
            public void message(JsonNode json, Reservation memory) {
                receiver.accept(json);
            }

            @Override
            public void unreadable(String problem, byte[] message) {
                listener.unreadable(problem, message);
            }
        });
    }

    /** A refusal by HTTP status. Its body is left out where it might echo credentials. */
    static CallException refusal(ClientResponse reply) {
        int status = reply.status();
        String detail = "";
        if (status == 401 || status == 403) {
            detail = "; check the credentials that it is given";
        } else if (status / 100 == 3) {
            detail = "; a redirect to another site is not followed"
                    + announcedOriginAdvice(reply.headers().get(HttpHeaderNames.LOCATION));
        }
        return new CallException(CallException.Kind.LOST, "it answered " + reply.statusLine() + detail);
    }

    /** The rest of a message about a URL on another site that the server has named. */
    static String announcedOriginAdvice(@Nullable String url) {
        HttpOrigin origin = HttpOrigin.tryParse(url);
        return origin == null
                ? ""
                : ". If " + origin.origin() + " is how it knows itself behind a proxy, put that in \"announcedOrigin\"";
    }
}
