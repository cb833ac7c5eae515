package dev.toolbridge.internal.netty.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.SavedText;
import java.nio.charset.Charset;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** How large and how deep a JSON message may be, from whichever side it comes. */
public final class JsonLimits {
    /** Parsing more than this takes long enough to hold up other callers. */
    private static final int INLINE_BYTES = 256 * 1024;
    /** A message up to this size is taken however full the heap is. */
    private static final int SMALL_BYTES = 2 * 1024;
    /** As characters twice over, and then as UTF-8. */
    private static final long COPIES_TO_TRANSCODE = 7;
    /** One thread, so that large messages take turns at the heap rather than crowd each other out. */
    private static final Executor LARGE_PARSES = NettyLoop.pool("toolbridge-parser", 1);

    private final int maxBytes;
    private final JsonReader reader;

    public JsonLimits(int maxBytes, int maxDepth) {
        this.maxBytes = maxBytes;
        this.reader = JsonReader.strict(maxDepth);
    }

    public int maxBytes() {
        return maxBytes;
    }

    public JsonReader reader() {
        return reader;
    }

    /** Completes "the message is ...". */
    public String tooLarge() {
        return "larger than the limit of " + maxBytes + " bytes (limits.maxBodyBytes)";
    }

    /** Completes "the message is ..." if one that is still arriving may not grow to {@code size}; else null. */
    public @Nullable String objectionTo(long size) {
        if (size > maxBytes) {
            return tooLarge();
        }
        // Growing takes a larger copy.
        return size <= SMALL_BYTES || Headroom.allows(2 * size) ? null : Headroom.SHORTAGE;
    }

    public JsonNode read(byte[] json) {
        return read(json, 0, json.length);
    }

    /** Throws {@link MalformedJsonException}. */
    public JsonNode read(byte[] json, int offset, int length) {
        if (length <= SMALL_BYTES) {
            return reader.read(json, offset, length);
        }
        long needed = TreeSize.of(json, offset, length);
        if (!Headroom.reserve(needed)) {
            throw new NoRoomException();
        }
        try {
            return reader.read(json, offset, length);
        } finally {
            Headroom.release(needed);
        }
    }

    /** Parses small input at once and large input off the loop; fails with {@link MalformedJsonException}. */
    public CompletableFuture<JsonNode> parse(Loop loop, byte[] json) {
        return json.length > INLINE_BYTES
                ? offLoop(loop, () -> read(json))
                : Futures.attempt(() -> completedFuture(read(json)));
    }

    /** The same for JSON in another encoding than UTF-8. */
    public CompletableFuture<JsonNode> parse(Loop loop, byte[] json, Charset charset) {
        return offLoop(loop, () -> {
            if (!Headroom.allows(COPIES_TO_TRANSCODE * json.length)) {
                throw new NoRoomException();
            }
            try {
                return read(SavedText.decode(json, charset).getBytes(UTF_8));
            } catch (IllegalArgumentException undecodable) {
                throw new MalformedJsonException(String.valueOf(undecodable.getMessage()));
            }
        });
    }

    private static CompletableFuture<JsonNode> offLoop(Loop loop, Supplier<JsonNode> parsing) {
        return CompletableFuture.supplyAsync(parsing, LARGE_PARSES).whenCompleteAsync((tree, failure) -> {}, loop);
    }
}
