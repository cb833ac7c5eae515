package dev.toolbridge.internal.netty.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.FairQueue;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.core.memory.MemoryBudget;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.text.SavedText;
import java.nio.charset.Charset;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;

/** How large and how deep a JSON message may be, from whichever side it comes, and the budget that all of them share. */
public final class JsonLimits {
    /** As characters twice over, and then as UTF-8. */
    private static final long COPIES_TO_TRANSCODE = 7;

    private final int maxBytes;
    private final JsonReader reader;
    private final MemoryBudget budget;

    /** A parse briefly needs several times what it keeps, so one key's large messages take turns and more of them fit. */
    private final FairQueue largeParses;

    public JsonLimits(int maxBytes, int maxDepth, MemoryBudget budget) {
        this(maxBytes, JsonReader.strict(maxDepth), budget, new FairQueue(4, 1));
    }

    private JsonLimits(int maxBytes, JsonReader reader, MemoryBudget budget, FairQueue largeParses) {
        this.maxBytes = maxBytes;
        this.reader = reader;
        this.budget = budget;
        this.largeParses = largeParses;
    }

    /** For messages that are few and that no caller sends, so that their size is limit enough. */
    public JsonLimits(int maxBytes, int maxDepth) {
        this(maxBytes, maxDepth, new MemoryBudget(Long.MAX_VALUE));
    }

    /** The same limits for messages that are mostly passed on, as in {@link JsonReader#keepingText}. */
    public JsonLimits keepingText() {
        return new JsonLimits(maxBytes, reader.keepingText(), budget, largeParses);
    }

    public int maxBytes() {
        return maxBytes;
    }

    public MemoryBudget budget() {
        return budget;
    }

    /** Completes "the message is ...". */
    public String tooLarge() {
        return "larger than the limit of " + maxBytes + " bytes (limits.maxBodyBytes)";
    }

    /** Parses on this thread. Throws {@link MalformedJsonException} or {@link InsufficientMemoryException}. */
    public JsonNode read(Reservation memory, byte[] json, int offset, int length) {
        return memory.meter(() -> reader.read(json, offset, length));
    }

    public JsonNode read(Reservation memory, String json) {
        return memory.meter(() -> reader.read(json));
    }

    /** The same for a small message whose tree is used at once. */
    public JsonNode read(byte[] json) {
        try (Reservation memory = budget.openForSource()) {
            return read(memory, json, 0, json.length);
        }
    }

    /** Parses small input at once and large input off the loop. The tree stays reserved in {@code memory}. */
    public CompletableFuture<JsonNode> parse(Loop loop, Reservation memory, byte[] json) {
        return json.length > Reservation.INLINE_BYTES
                ? offLoop(loop, memory, json.length, () -> reader.read(json))
                : Futures.attempt(() -> completedFuture(read(memory, json, 0, json.length)));
    }

    /** The same for a source's message, which is reserved only until it has been parsed. */
    public CompletableFuture<JsonNode> parse(Loop loop, byte[] json) {
        try (Reservation memory = budget.openForSource()) {
            return parse(loop, memory, json);
        }
    }

    /** The same for JSON in another encoding than UTF-8. */
    public CompletableFuture<JsonNode> parse(Loop loop, Reservation memory, byte[] json, Charset charset) {
        return offLoop(loop, memory, COPIES_TO_TRANSCODE * json.length, () -> {
            try {
                return reader.read(SavedText.decode(json, charset).getBytes(UTF_8));
            } catch (IllegalArgumentException undecodable) {
                throw new MalformedJsonException(String.valueOf(undecodable.getMessage()));
            }
        });
    }

    private CompletableFuture<JsonNode> offLoop(
            Loop loop, Reservation memory, long inputBytes, Supplier<JsonNode> parsing) {
        try {
            memory.reserve(inputBytes);
        } catch (InsufficientMemoryException e) {
            return failedFuture(e);
        }
        memory.retain();
        return largeParses
                .submit(memory.owner(), () -> loop.offload(memory, parsing))
                .whenComplete((tree, failure) -> {
                    memory.release(inputBytes);
                    memory.close();
                });
    }
}
