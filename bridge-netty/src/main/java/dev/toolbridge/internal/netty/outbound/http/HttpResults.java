package dev.toolbridge.internal.netty.outbound.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.model.Content;
import dev.toolbridge.internal.core.model.ToolResult;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.net.URLEncoder;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** An HTTP reply as a tool's result. */
public final class HttpResults {
    /** The {@code Accept} header of a request that prefers JSON. */
    public static final String ACCEPT = MediaTypes.JSON + ", */*;q=0.8";

    /** The statuses that may not come again, from a service or from a gateway before it. */
    private static final Set<Integer> TRANSIENT = Set.of(429, 500, 502, 503, 504);

    private static final int MAX_TRANSIENT_BODY_CHARS = 64_000;

    /** As bytes, as text or base64, and in the buffers of the decoder and the parser. */
    private static final long COPIES_OF_A_BODY = 4;

    private HttpResults() {}

    /** A reply that is worth asking for again fails the future, as a lost connection does; any other is a result. */
    public static CompletableFuture<ToolResult> read(
            Loop loop, JsonLimits limits, Reservation request, ClientResponse reply, String toolName) {
        // The pipeline charges the request for the result. This is for making it.
        Reservation memory = request.fork();
        return Futures.attempt(() -> {
                    memory.reserve(COPIES_OF_A_BODY * reply.body().length);
                    return loop.compute(memory, () -> result(limits, memory, reply, toolName));
                })
                .whenComplete((result, failure) -> memory.close());
    }

    private static ToolResult result(JsonLimits limits, Reservation memory, ClientResponse reply, String toolName) {
        String type = reply.mediaType();
        if (!reply.isSuccess()) {
            String body = isText(reply) ? reply.text() : "(" + reply.body().length + " bytes of " + type + ")";
            String said = body.isBlank() ? "" : ": " + body;
            if (TRANSIENT.contains(reply.status())) {
                throw notNow(reply, said);
            }
            return ToolResult.failure(reply.statusLine() + said);
        }
        if (reply.body().length == 0) {
            return ToolResult.text(reply.statusLine());
        }
        if (type.startsWith("image/") && !type.endsWith("+xml")) {
            return ToolResult.of(new Content.Image(type, base64(reply), Json.object()));
        }
        if (type.startsWith("audio/")) {
            return ToolResult.of(new Content.Audio(type, base64(reply), Json.object()));
        }
        if (!isText(reply)) {
            String uri = "toolbridge:reply/" + URLEncoder.encode(toolName, UTF_8);
            return ToolResult.of(new Content.Embedded(
                    uri, type.isEmpty() ? null : type, base64(reply), true, Json.object(), Json.object()));
        }
        String text = reply.text();
        if (!MediaTypes.isJson(type) && !type.isEmpty()) {
            return ToolResult.text(text);
        }
        return new ToolResult(List.of(Content.text(text)), data(limits, memory, text), false, Json.object());
    }

    /** The text is the body as it came, so a body that only claims to be JSON, or whose tree would not fit, loses nothing. */
    private static @Nullable JsonNode data(JsonLimits limits, Reservation memory, String text) {
        try {
            JsonNode json = limits.read(memory, text);
            return json.isNull() ? null : json;
        } catch (MalformedJsonException | InsufficientMemoryException e) {
            return null;
        }
    }

    /** Behind a gateway the call may have run, so it is repeated only where that is harmless. */
    private static CallException notNow(ClientResponse reply, String said) {
        String after = reply.headers().get(HttpHeaderNames.RETRY_AFTER, "");
        return new CallException(
                CallException.Kind.LOST,
                reply.statusLine()
                        + (after.isEmpty() ? "" : " (Retry-After: " + Excerpt.of(after) + ")")
                        + Excerpt.of(said, MAX_TRANSIENT_BODY_CHARS),
                after.matches("\\d{1,9}") ? Json.object().put(CallException.RETRY_AFTER, Long.parseLong(after)) : null);
    }

    /** Types cannot all be listed, so a body of any other type is text if it reads as such. */
    private static boolean isText(ClientResponse reply) {
        String type = reply.mediaType();
        if (type.startsWith("text/") || MediaTypes.isJson(type) || type.endsWith("xml")) {
            return true;
        }
        return !type.equals("application/pdf")
                && !type.equals("application/octet-stream")
                && reply.text().chars().noneMatch(c -> c == 0xFFFD || c < '\t');
    }

    private static String base64(ClientResponse reply) {
        return Base64.getEncoder().encodeToString(reply.body());
    }
}
