package dev.toolbridge.internal.netty.outbound.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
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

/** An HTTP reply as a tool's result. */
public final class HttpResults {
    /** The {@code Accept} header of a request that prefers JSON. */
    public static final String ACCEPT = MediaTypes.JSON + ", */*;q=0.8";

    /** The statuses that may not come again, from a service or from a gateway before it. */
    private static final Set<Integer> TRANSIENT = Set.of(429, 500, 502, 503, 504);

    private static final int MAX_TRANSIENT_BODY_CHARS = 64_000;

    private HttpResults() {}

    /** A reply that is worth asking for again fails the future, as a lost connection does; any other is a result. */
    public static CompletableFuture<ToolResult> read(
            Loop loop, JsonLimits limits, ClientResponse reply, String toolName) {
        String type = reply.mediaType();
        if (!reply.isSuccess()) {
            String body = isText(reply) ? reply.text() : "(" + reply.body().length + " bytes of " + type + ")";
            String said = body.isBlank() ? "" : ": " + body;
            return TRANSIENT.contains(reply.status())
                    ? failedFuture(notNow(reply, said))
                    : completedFuture(ToolResult.failure(reply.statusLine() + said));
        }
        if (reply.body().length == 0) {
            return completedFuture(ToolResult.text(reply.statusLine()));
        }
        if (type.startsWith("image/") && !type.endsWith("+xml")) {
            return completedFuture(ToolResult.of(new Content.Image(type, base64(reply), Json.object())));
        }
        if (type.startsWith("audio/")) {
            return completedFuture(ToolResult.of(new Content.Audio(type, base64(reply), Json.object())));
        }
        if (!isText(reply)) {
            String uri = "toolbridge:reply/" + URLEncoder.encode(toolName, UTF_8);
            return completedFuture(ToolResult.of(new Content.Embedded(
                    uri, type.isEmpty() ? null : type, base64(reply), true, Json.object(), Json.object())));
        }
        String text = reply.text();
        if (!MediaTypes.isJson(type) && !type.isEmpty()) {
            return completedFuture(ToolResult.text(text));
        }
        // The text is the body as it came; a body that only claims to be JSON is still its text.
        return limits.parse(loop, text.getBytes(UTF_8))
                .handle((json, failure) -> new ToolResult(
                        List.of(Content.text(text)),
                        failure == null && !json.isNull() ? json : null,
                        false,
                        Json.object()));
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
