package dev.toolbridge.internal.conformance.rpc;

import java.util.Map;
import tools.jackson.databind.JsonNode;

/** One transport to one server. */
public interface Channel extends AutoCloseable {
    /** Sees everything that the server says. */
    interface Listener {
        /** Returns whether {@code message}, a missing node if {@code text} is not JSON, is the awaited response. */
        boolean hears(String text, JsonNode message);
    }

    /** Sends {@code text} and waits for its response. Throws {@link Failed} if the transport gives out. */
    RpcResponse ask(String text, Map<String, String> headers, Listener listener);

    /** Sends {@code text}, which needs no response. */
    RpcResponse tell(String text, Map<String, String> headers);

    @Override
    void close();
}
