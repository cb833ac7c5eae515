package dev.toolbridge.internal.conformance.rpc;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.wire.Http;
import dev.toolbridge.internal.conformance.wire.Reply;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** Streamable HTTP, keeping the session id that the server gives. */
public final class HttpChannel implements Channel {
    private static final String SESSION = "Mcp-Session-Id";

    private final Http http;
    private final URI url;
    private volatile @Nullable String session;

    public HttpChannel(Http http, URI url) {
        this.http = http;
        this.url = url;
    }

    public Optional<String> session() {
        return Optional.ofNullable(session);
    }

    @Override
    public RpcResponse ask(String text, Map<String, String> headers, Listener listener) {
        AtomicReference<JsonNode> response = new AtomicReference<>(MissingNode.getInstance());
        Predicate<String> last = data -> {
            JsonNode message = Reply.jsonOrMissing(data);
            boolean awaited = listener.hears(data, message);
            if (awaited) {
                response.set(message);
            }
            return awaited;
        };
        Reply reply = http.send("POST", url, withSession(headers), text, last);
        if (session == null) {
            session = reply.headers().firstValue(SESSION).orElse(null);
        }
        if (!reply.isOk() && !reply.body().isEmpty()) {
            return RpcResponse.receipt(reply);
        }
        boolean answered = reply.body().isEmpty() || last.test(reply.body());
        return new RpcResponse(answered ? requireNonNull(response.get()) : MissingNode.getInstance(), reply);
    }

    @Override
    public RpcResponse tell(String text, Map<String, String> headers) {
        Reply reply = http.send("POST", url, withSession(headers), text, event -> true);
        return new RpcResponse(Reply.jsonOrMissing(reply.body()), reply);
    }

    /** The status and headers of a GET or a DELETE. */
    public Reply head(String method, Map<String, String> headers) {
        return http.send(method, url, withSession(headers), null, null);
    }

    @Override
    public void close() {
        try {
            if (session != null) {
                head("DELETE", Map.of());
            }
        } catch (Failed gone) {
            session = null;
        }
    }

    private Map<String, String> withSession(Map<String, String> headers) {
        Map<String, String> all = new HashMap<>(headers);
        all.put("Accept", "application/json, " + Reply.EVENT_STREAM);
        session().ifPresent(id -> all.put(SESSION, id));
        return all;
    }
}
