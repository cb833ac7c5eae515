package dev.toolbridge.internal.netty.inbound.questions;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.question.OpenQuestions;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.StoredJson;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.node.ObjectNode;

/** The replicas that have open questions, as one entry of the store that says until when each counts. Belongs to the loop. */
final class Roster {
    private static final String KEY = "questions:v1:replicas";
    private static final int VERSION = 1;
    private static final Duration RENEW_EVERY = Duration.ofSeconds(10);
    private static final Duration LIFETIME = RENEW_EVERY.multipliedBy(3);
    private static final int MAX_ATTEMPTS = 10;

    private final Loop loop;
    private final SharedStore store;
    private final OpenQuestions own;
    private boolean renewing;

    Roster(Loop loop, SharedStore store, OpenQuestions own) {
        this.loop = loop;
        this.store = store;
        this.own = own;
        own.whenOpened(() -> {
            if (!renewing) {
                renew();
            }
        });
        store.whenReached(() -> {
            if (renewing) {
                enter(MAX_ATTEMPTS);
            }
        });
    }

    /** The {@link OpenQuestions#issuer issuers} on it, but for this replica's. */
    CompletableFuture<List<String>> others() {
        return store.get(KEY)
                .thenApply(entry -> entry.stream()
                        .flatMap(bytes -> current(bytes).propertyNames().stream())
                        .filter(issuer -> !issuer.equals(own.issuer()))
                        .toList());
    }

    private void renew() {
        renewing = own.size() > 0;
        if (renewing) {
            enter(MAX_ATTEMPTS);
            loop.schedule(RENEW_EVERY, this::renew);
        }
    }

    /** A failure is left to the next renewal. */
    private CompletableFuture<?> enter(int attemptsLeft) {
        return store.keep(KEY, write(Json.object()), LIFETIME)
                .thenCompose(known -> store.replace(KEY, known, write(current(known))))
                .thenCompose(
                        replaced -> replaced || attemptsLeft == 1 ? completedFuture(null) : enter(attemptsLeft - 1));
    }

    private byte[] write(ObjectNode replicas) {
        replicas.put(own.issuer(), loop.now().plus(LIFETIME).toEpochMilli());
        return Json.bytes(Json.object().put("version", VERSION).set("replicas", replicas));
    }

    private ObjectNode current(byte[] entry) {
        long now = loop.now().toEpochMilli();
        return Json.without(StoredJson.read(entry, VERSION).path("replicas")).removeIf(until -> until.asLong(0) < now);
    }
}
