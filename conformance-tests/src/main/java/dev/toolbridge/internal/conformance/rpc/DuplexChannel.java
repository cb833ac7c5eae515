package dev.toolbridge.internal.conformance.rpc;

import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.Transcript;
import dev.toolbridge.internal.conformance.wire.Reply;
import dev.toolbridge.internal.core.text.Durations;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A transport on which all that the server says comes down one stream. One request is out at a time. */
abstract class DuplexChannel implements Channel {
    final Duration timeout;
    final Transcript transcript;

    DuplexChannel(Duration timeout, Transcript transcript) {
        this.timeout = timeout;
        this.transcript = transcript;
    }

    /** The next message, or null if none came in {@code wait}. Throws {@link Failed} at the stream's end. */
    abstract @Nullable String next(Duration wait);

    /** Of a message's headers, the one that is not Streamable HTTP's own. */
    static Map<String, String> origin(Map<String, String> headers) {
        String origin = headers.get("Origin");
        return origin == null ? Map.of() : Map.of("Origin", origin);
    }

    @Override
    public RpcResponse ask(String text, Map<String, String> headers, Listener listener) {
        RpcResponse receipt = tell(text, headers);
        if (receipt.http() != null && receipt.http().status() >= 300) {
            return receipt;
        }
        long deadline = System.nanoTime() + timeout.toNanos();
        for (long left = timeout.toNanos(); left > 0; left = deadline - System.nanoTime()) {
            String said = next(Duration.ofNanos(left));
            if (said != null && !said.isBlank()) {
                transcript.add("got", said);
                JsonNode message = Reply.jsonOrMissing(said);
                if (listener.hears(said, message)) {
                    return new RpcResponse(message, receipt.http());
                }
            }
        }
        throw new Failed("no answer within " + Durations.format(timeout));
    }
}
