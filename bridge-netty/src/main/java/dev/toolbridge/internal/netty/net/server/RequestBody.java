package dev.toolbridge.internal.netty.net.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.SavedText;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.MediaTypes;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import java.nio.charset.Charset;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/** What a request's body must be, and how it is read. */
final class RequestBody {
    private static final Pattern COMPRESSION =
            Pattern.compile("\\b(gzip|deflate|br|zstd|compress)\\b", Pattern.CASE_INSENSITIVE);

    private RequestBody() {}

    /** Throws {@link HttpError} for a head that announces anything but plain JSON. */
    static void requireJson(HttpRequest head) {
        // A page can send other types to any site without asking first.
        if (!MediaTypes.of(head.headers()).equals(MediaTypes.JSON)) {
            throw new HttpError(415, "The Content-Type must be " + MediaTypes.JSON);
        }
        // Some clients put a charset there, which does no harm.
        String coding = head.headers().get(HttpHeaderNames.CONTENT_ENCODING);
        if (coding != null && COMPRESSION.matcher(coding).find()) {
            throw new HttpError(
                    415, "The body must not be compressed, but its Content-Encoding is " + Excerpt.of(coding));
        }
    }

    static HttpError refusal(InsufficientMemoryException full) {
        return new HttpError(503, "The request body is " + full.shortage());
    }

    /** UTF-8 is tried first, since clients declare a legacy charset for it more often than they use one. */
    static CompletableFuture<JsonNode> parse(
            Loop loop, JsonLimits limits, Reservation memory, HttpRequest head, byte[] body) {
        CompletableFuture<JsonNode> asUtf8 = limits.parse(loop, memory, body);
        if (asUtf8.isDone() && !asUtf8.isCompletedExceptionally()) {
            return asUtf8;
        }
        Charset marked = SavedText.detect(body);
        Charset charset = marked.equals(UTF_8) ? HttpUtil.getCharset(head, UTF_8) : marked;
        CompletableFuture<JsonNode> parsed = charset.equals(UTF_8)
                ? asUtf8
                : asUtf8.exceptionallyCompose(failure -> limits.parse(loop, memory, body, charset));
        return parsed.exceptionallyCompose(failure -> failedFuture(
                Futures.unwrap(failure) instanceof InsufficientMemoryException full ? refusal(full) : failure));
    }
}
