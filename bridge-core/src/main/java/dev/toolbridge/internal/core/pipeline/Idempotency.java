package dev.toolbridge.internal.core.pipeline;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.store.StoredJson;
import dev.toolbridge.internal.core.text.Digests;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Runs work once for each key, and gives every repeat the first answer, on any replica.
 *
 * <p>Whoever holds the key's lease may run it, and notes first that it has begun. So a repeat that gets the lease and
 * finds that note with no answer knows that the first attempt died half-way, and does not run either.
 */
public final class Idempotency {
    private static final int FORMAT_VERSION = 1;
    private static final Duration KEPT_FOR = Duration.ofHours(24);
    private static final Duration POLL = Duration.ofMillis(25);
    private static final Duration MAX_POLL = Duration.ofMillis(500);
    private static final Duration SAVE_TIMEOUT = Duration.ofMinutes(10);
    private static final long MAX_UNSAVED_BYTES = 16L * 1024 * 1024;

    public enum State {
        FIRST,
        REPEAT,
        /** The key was used for another request. */
        MISMATCH,
        /** The first attempt began, but its answer was never recorded, or in a form that this release cannot read. */
        UNKNOWN,
        /** The answer was made under another secret, or under rights that the repeat does not have. */
        FORBIDDEN
    }

    /** {@code answer} is empty unless the state is {@code FIRST} or {@code REPEAT}. */
    public record IdempotentAnswer(State state, JsonNode answer) {}

    /**
     * The rights of a request.
     *
     * @param digest equal for requests that reach the same tools
     * @param reachAllTools whether they reach every tool that the request names; asked only if the first attempt had others
     */
    public record Rights(Principal principal, String digest, Supplier<CompletableFuture<Boolean>> reachAllTools) {}

    /** What the work gave. If it did nothing at all, the key stays free for another try. */
    public record Done(JsonNode answer, boolean didNothing) {}

    private final Loop loop;
    private final Store store;
    private long unsavedBytes;

    public Idempotency(Loop loop, Store store) {
        this.loop = loop;
        this.store = store;
    }

    /**
     * Runs {@code work} unless this principal has used {@code key} before. Work that fails must have done nothing.
     *
     * @param request what a repeat must be equal to
     * @param giveUp stops the wait for a first attempt that is still running; never the work itself
     */
    public CompletableFuture<IdempotentAnswer> once(
            Rights rights,
            String key,
            JsonNode request,
            Reservation memory,
            Cancellation giveUp,
            Supplier<CompletableFuture<Done>> work) {
        loop.assertInLoop();
        String slot = "idempotency:v" + FORMAT_VERSION + ":"
                + Digests.sha256Hex(
                        Json.bytes(Json.array().add(rights.principal().id()).add(key)));
        memory.retain();
        return loop.compute(memory, () -> fingerprint(request, memory))
                .thenCompose(fingerprint -> {
                    KeyedRequest attempt = new KeyedRequest(
                            rights, rights.principal().credentialTag(key), slot, fingerprint, memory, giveUp, work);
                    attempt.look(POLL);
                    return attempt.outcome;
                })
                .whenComplete((outcome, failure) -> memory.close());
    }

    private static String fingerprint(JsonNode request, Reservation memory) {
        try (Reservation sortedCopy = memory.fork()) {
            sortedCopy.reserve(memory.held());
            return Digests.sha256Hex(Json.bytes(Json.inKeyOrder(request)));
        }
    }

    private final class KeyedRequest {
        final CompletableFuture<IdempotentAnswer> outcome = new CompletableFuture<>();
        private final Rights rights;
        private final String credential;
        private final String slot;
        private final String fingerprint;
        private final Reservation memory;
        private final Cancellation giveUp;
        private final Supplier<CompletableFuture<Done>> work;

        KeyedRequest(
                Rights rights,
                String credential,
                String slot,
                String fingerprint,
                Reservation memory,
                Cancellation giveUp,
                Supplier<CompletableFuture<Done>> work) {
            this.rights = rights;
            this.credential = credential;
            this.slot = slot;
            this.fingerprint = fingerprint;
            this.memory = memory;
            this.giveUp = giveUp;
            this.work = work;
        }

        void look(Duration nextPause) {
            store.acquire(slot + ":lease", 1)
                    .thenCompose(lease -> store.get(slot)
                            .thenCompose(this::read)
                            .thenCompose(stored -> decide(stored.orElse(null), lease.isPresent()))
                            .whenComplete((decided, failure) -> lease.ifPresent(Store.Lease::release)))
                    .whenComplete((decided, failure) -> {
                        if (failure != null) {
                            outcome.completeExceptionally(failure);
                        } else if (decided.isPresent()) {
                            outcome.complete(decided.get());
                        } else if (giveUp.cause() != null) {
                            outcome.completeExceptionally(giveUp.cause());
                        } else {
                            loop.schedule(
                                    nextPause,
                                    () -> look(Collections.min(List.of(nextPause.multipliedBy(2), MAX_POLL))));
                        }
                    });
        }

        private CompletableFuture<Optional<JsonNode>> read(Optional<byte[]> stored) {
            Supplier<Optional<JsonNode>> reading = () -> stored.map(entry -> StoredJson.read(entry, FORMAT_VERSION));
            return stored.isPresent() && stored.get().length > Reservation.INLINE_BYTES
                    ? loop.offload(memory, reading)
                    : completedFuture(memory.meter(reading));
        }

        /** The calls have run, so this must not fail for want of memory. */
        private CompletableFuture<byte[]> write(JsonNode entry) {
            return loop.compute(memory, () -> Reservation.UNLIMITED.meter(() -> Json.bytes(entry)));
        }

        /** Empty while someone else is at it. */
        private CompletableFuture<Optional<IdempotentAnswer>> decide(@Nullable JsonNode stored, boolean holdsLease) {
            if (stored != null && stored.isMissingNode()) {
                return decided(State.UNKNOWN, Json.object());
            }
            if (stored != null && !fingerprint.equals(Json.string(stored, "request"))) {
                return decided(State.MISMATCH, Json.object());
            }
            if (stored != null && stored.has("answer")) {
                return mayReplay(stored)
                        .thenCompose(allowed -> allowed
                                ? decided(State.REPEAT, stored.get("answer"))
                                : decided(State.FORBIDDEN, Json.object()));
            }
            if (!holdsLease) {
                return completedFuture(Optional.empty());
            }
            return stored != null ? decided(State.UNKNOWN, Json.object()) : run();
        }

        /** An answer that was stored without its rights is judged by the tools alone. */
        private CompletableFuture<Boolean> mayReplay(JsonNode stored) {
            if (!stored.path("credential").asString(credential).equals(credential)) {
                return completedFuture(false);
            }
            return rights.digest().equals(Json.string(stored, "rights"))
                    ? completedFuture(true)
                    : rights.reachAllTools().get();
        }

        private CompletableFuture<Void> put(byte[] entry) {
            return store.put(rights.principal().id(), slot, entry, KEPT_FOR);
        }

        private CompletableFuture<Optional<IdempotentAnswer>> run() {
            ObjectNode entry = Json.object()
                    .put("version", FORMAT_VERSION)
                    .put("request", fingerprint)
                    .put("credential", credential)
                    .put("rights", rights.digest());
            return put(Json.bytes(entry))
                    .thenCompose(noted -> Futures.attempt(work)
                            .exceptionallyCompose(
                                    failure -> store.remove(slot).thenCompose(freed -> failedFuture(failure))))
                    .thenCompose(done -> {
                        IdempotentAnswer first = new IdempotentAnswer(State.FIRST, done.answer());
                        CompletableFuture<Void> recorded = done.didNothing()
                                ? store.remove(slot)
                                : write(entry.set("answer", done.answer())).thenCompose(bytes -> save(bytes, first));
                        return recorded.handle((stored, failure) -> Optional.of(first));
                    });
        }

        /** If the store has gone, the caller is answered now, and the lease keeps repeats waiting until it is back. */
        private CompletableFuture<Void> save(byte[] entry, IdempotentAnswer first) {
            return put(entry).exceptionallyCompose(failure -> {
                outcome.complete(first);
                if (unsavedBytes + entry.length > MAX_UNSAVED_BYTES
                        || CallException.from(failure).kind() == CallException.Kind.OVERLOADED) {
                    return failedFuture(failure);
                }
                unsavedBytes += entry.length;
                CompletableFuture<Void> over = new CompletableFuture<>();
                saveLater(entry, loop.nanoTime() + SAVE_TIMEOUT.toNanos(), over);
                return over.thenRun(() -> unsavedBytes -= entry.length);
            });
        }

        private void saveLater(byte[] entry, long deadline, CompletableFuture<Void> over) {
            loop.schedule(
                    MAX_POLL,
                    () -> put(entry).whenComplete((stored, failure) -> {
                        if (failure == null || loop.nanoTime() - deadline > 0) {
                            over.complete(null);
                        } else {
                            saveLater(entry, deadline, over);
                        }
                    }));
        }

        private static CompletableFuture<Optional<IdempotentAnswer>> decided(State state, JsonNode answer) {
            return completedFuture(Optional.of(new IdempotentAnswer(state, answer)));
        }
    }
}
