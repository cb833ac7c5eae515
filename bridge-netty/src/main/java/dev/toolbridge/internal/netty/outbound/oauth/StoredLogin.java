package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Secrets;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;

/** One user's login to one server, encrypted in the store. Belongs to the loop. */
final class StoredLogin implements LoginStorage {
    static final int VERSION = 1;

    /** From the last renewal. */
    private static final Duration TIME_TO_LIVE = Duration.ofDays(90);

    private static final int MAX_BYTES = 128 * 1024;
    private static final Duration LOCK_TIMEOUT = Duration.ofSeconds(20);
    private static final Duration LOCK_POLL = Duration.ofMillis(50);

    private final Loop loop;
    private final Store store;
    private final UserKey key;
    private final OAuthConfig oauth;
    private final String entry;
    private String id = "";

    StoredLogin(Loop loop, Store store, UserKey key, OAuthConfig oauth) {
        this.loop = loop;
        this.store = store;
        this.key = key;
        this.oauth = oauth;
        this.entry = "login:v1:" + key.name();
    }

    /** Tells one sign-in from the next, and stays the same through renewals. Empty if the user is not signed in. */
    CompletableFuture<String> readId() {
        return read().thenApply(login -> id);
    }

    /** One that is damaged, or was made with a client or issuer that the config no longer names, counts as absent. */
    @Override
    public CompletableFuture<Optional<Login>> read() {
        return store.get(entry).thenApply(value -> {
            Optional<JsonNode> json = value.flatMap(StoredLogin::envelope)
                    .flatMap(stored -> key.decrypt(stored.path("encrypted").asString(""), entry));
            Optional<Login> login = json.map(Login::fromJson).filter(found -> found.suits(oauth));
            id = login.isPresent() ? json.orElseThrow().path("id").asString() : "";
            return login;
        });
    }

    /** Empty if it is damaged. Throws for a later version, which must not be taken for absent and overwritten. */
    static Optional<JsonNode> envelope(byte[] value) {
        try {
            JsonNode json = Json.parse(new String(value, UTF_8));
            if (json.path("version").longValue(0) > VERSION) {
                throw new OAuthException("the stored login is of a later version; upgrade Toolbridge to read it");
            }
            return Optional.of(json);
        } catch (MalformedJsonException e) {
            return Optional.empty();
        }
    }

    @Override
    public CompletableFuture<Login> write(Login login) {
        byte[] value = Json.bytes(Json.object()
                .put("version", VERSION)
                .put("encrypted", key.encrypt(login.toJson().put("id", id), entry)));
        return value.length > MAX_BYTES
                ? failedFuture(new OAuthException("its tokens are too large to store"))
                : store.put(entry, value, TIME_TO_LIVE).thenApply(stored -> login);
    }

    /** Stores a new sign-in in place of any earlier one. */
    CompletableFuture<Login> replace(Login login) {
        return locked(() -> {
            id = Secrets.randomId();
            return write(login);
        });
    }

    /** Waits for a renewal that is under way, which would otherwise bring the login back. Says whether there was one. */
    CompletableFuture<Boolean> removeIf(Predicate<String> hasId) {
        return locked(() -> readId().thenCompose(found -> hasId.test(found)
                ? store.remove(entry).thenApply(removed -> !found.isEmpty())
                : completedFuture(false)));
    }

    @Override
    public <T> CompletableFuture<T> locked(Supplier<CompletableFuture<T>> work) {
        return acquire(loop.nanoTime() + LOCK_TIMEOUT.toNanos())
                .thenCompose(lease -> Futures.attempt(work).whenComplete((value, failure) -> lease.release()));
    }

    private CompletableFuture<Store.Lease> acquire(long deadline) {
        return store.acquire(entry + ":lock", 1).thenCompose(lease -> {
            if (lease.isPresent()) {
                return completedFuture(lease.get());
            }
            if (loop.nanoTime() - deadline > 0) {
                throw new OAuthException("the stored login is locked by another replica");
            }
            CompletableFuture<Store.Lease> later = new CompletableFuture<>();
            loop.schedule(LOCK_POLL, () -> Futures.forward(acquire(deadline), later));
            return later;
        });
    }
}
