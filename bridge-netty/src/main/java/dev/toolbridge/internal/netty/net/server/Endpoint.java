package dev.toolbridge.internal.netty.net.server;

import dev.toolbridge.internal.core.json.Json;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** What serves one route. Called on the loop. */
public interface Endpoint {
    Set<HttpMethod> methods();

    /** Whether the route is served without credentials too; see {@link Exchange#isAuthenticated}. */
    default boolean isOpen() {
        return false;
    }

    /** Whether a POST must be JSON. A page can send any other to any site, so without that the endpoint must guard itself, as with a secret in its path. */
    default boolean takesJson() {
        return true;
    }

    /** Takes a request whose body has arrived. What it throws becomes the answer. */
    void serve(Exchange exchange);

    /** The body of a refusal, in the format that this route's clients read. The request's body may not have arrived. */
    default JsonNode errorBody(Exchange exchange, int status, String message) {
        return plainError(message);
    }

    static JsonNode plainError(String message) {
        return Json.object().set("error", Json.object().put("message", message));
    }
}
