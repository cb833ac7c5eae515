package dev.toolbridge.internal.core.lowering;

import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.call.SlowWork;
import dev.toolbridge.internal.core.json.ForwardingWriter;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.TreeSize;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.schema.CanonicalSchema;
import dev.toolbridge.internal.core.schema.SchemaSize;
import dev.toolbridge.internal.core.text.Digests;
import tools.jackson.databind.node.ObjectNode;

/** Lowers schemas to what a provider accepts. Safe to call from any thread. */
public final class Lowering {
    /** A character stands for about five bytes of trees, so this is a twentieth of the heap at most. */
    private static final long MAX_CACHED_CHARACTERS =
            Math.min(32L << 20, Runtime.getRuntime().maxMemory() / 100);

    private static final long COPIES_WHILE_LOWERING = 6;
    private static final long COPIES_ONCE_LOWERED = 2;
    private static final long NOTE_BYTES = 800;

    /** By a digest of the text, since trees that are equal may still differ in the order of keys and the spelling of numbers. */
    private record Key(String digest, Profile profile) {}

    /** Both sizes are those of the original and its lowered form together. */
    private record Cached(LoweredSchema lowered, int characters, long heapBytes) {}

    private static final Cache<Key, Cached> CACHE = Caffeine.newBuilder()
            .maximumWeight(MAX_CACHED_CHARACTERS)
            .weigher((Key key, Cached cached) -> cached.characters())
            .executor(Runnable::run)
            .build();

    private Lowering() {}

    /** Gives a result for any schema, however faulty, and always the same one. */
    public static LoweredSchema lower(ObjectNode schema, Profile profile) {
        SlowWork.ahead();
        return CACHE.get(keyOf(schema, profile), key -> toCache(schema, profile))
                .lowered();
    }

    /** The same for a request's own tool. It pays for the work, which takes far more heap than the schema does. */
    public static LoweredSchema lowerForRequest(ObjectNode schema, Profile profile) {
        Reservation memory = requireNonNullElse(Reservation.current(), Reservation.UNLIMITED);
        Key key = keyOf(schema, profile);
        // Unlike a computation, this does not wait for another thread's.
        Cached cached = CACHE.getIfPresent(key);
        if (cached == null) {
            SlowWork.ahead();
            cached = CACHE.get(key, same -> {
                try (Reservation working = memory.fork()) {
                    working.reserve(COPIES_WHILE_LOWERING * TreeSize.weigh(schema));
                    // The original would keep its whole request in the cache.
                    return toCache(schema.deepCopy(), profile);
                }
            });
        }
        memory.reserve(cached.heapBytes());
        return cached.lowered();
    }

    private static Key keyOf(ObjectNode schema, Profile profile) {
        return new Key(Digests.sha256Hex(ForwardingWriter.bytes(schema)), profile);
    }

    private static Cached toCache(ObjectNode schema, Profile profile) {
        int length = Json.text(schema).length();
        LoweredSchema lowered = lowerAnew(schema, length, profile);
        return new Cached(
                lowered,
                length + Json.bytes(lowered.schema()).length,
                COPIES_ONCE_LOWERED * (TreeSize.weigh(schema) + TreeSize.weigh(lowered.schema()))
                        + NOTE_BYTES * lowered.notes().size());
    }

    /** The same within {@code maxBytes}, or as near to that as the few hundred bytes of the barest schema come. */
    public static LoweredSchema lower(ObjectNode schema, Profile profile, int maxBytes) {
        SlowWork.ahead();
        // Spelling out every shape about doubles a schema that was cut, so a first try at full size would be wasted.
        long room = profile.has(Profile.Rule.EXPLICIT_SHAPES) && SchemaSize.exceeds(schema, maxBytes)
                ? maxBytes / 2
                : maxBytes;
        while (true) {
            ObjectNode truncated = Truncation.to((int) room, schema);
            LoweredSchema lowered = lower(truncated, profile);
            long size = SchemaSize.upTo(lowered.schema(), Long.MAX_VALUE);
            if (size <= maxBytes || room == 0) {
                return truncated.equals(schema)
                        ? lowered
                        : lowered.withNote(new Note(
                                "", "left out the details of the deepest parts: maxSchemaBytes is " + maxBytes));
            }
            // Lowering has made it larger, so it needs that much less to start from.
            room = Math.min(room, SchemaSize.upTo(truncated, room)) * maxBytes / size * 7 / 8;
        }
    }

    /** Tries with less and less room, so that the deepest parts are the first to become JSON in a string. */
    private static LoweredSchema lowerAnew(ObjectNode original, int length, Profile profile) {
        CanonicalSchema canonical = CanonicalSchema.of(original);
        SizeBudget budget = SizeBudget.first(profile, length);
        while (true) {
            Attempt attempt = new Attempt(canonical, profile, budget);
            Lowered lowered = attempt.run();
            if (lowered != null) {
                return finish(original, lowered, attempt);
            }
            budget = budget.tightened();
        }
    }

    private static LoweredSchema finish(ObjectNode original, Lowered lowered, Attempt attempt) {
        if (attempt.profile.has(Profile.Rule.OPENAPI)) {
            attempt.notes.add(new Note(
                    "",
                    "wrote types in upper case, null as nullable and no additionalProperties: " + attempt.profile
                            + " is not JSON Schema"));
            lowered = new Lowered(OpenApiSpelling.of(lowered.schema()), lowered.mapping());
        }
        if (attempt.notes.isEmpty()
                && !attempt.profile.keywords.test("$schema")
                && !lowered.schema().equals(original)) {
            attempt.notes.add(new Note(
                    "",
                    "removed what only says how the schema is written, such as $schema: " + attempt.profile
                            + " refuses it"));
        }
        return new LoweredSchema(attempt.notes.isEmpty() ? Lowered.plain(original) : lowered, attempt);
    }
}
