package dev.toolbridge.internal.netty.outbound.oauth;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.store.MemoryStore;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.core.text.Secrets;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds what the store holds for a user, and the key to it. Belongs to the loop. */
final class LoginVault {
    final Loop loop;
    final Store store;

    private final String masterKey;
    private Map<String, User> keyHolders = Map.of();
    private @Nullable String jwtIssuer;

    /** {@code encryptionKey} matters only for a shared store. Without one, each user's own API key is the only secret. */
    LoginVault(Loop loop, @Nullable SharedStore shared, @Nullable String encryptionKey) {
        this.loop = loop;
        // Not the bridge's own store in memory, where chat turns would push logins out.
        this.store = shared == null ? new MemoryStore(loop) : shared;
        this.masterKey = shared == null ? Secrets.randomId() : Objects.requireNonNullElse(encryptionKey, "");
    }

    /** Returns the holders of keys that are gone or have a new secret. */
    List<User> configure(List<User> holders, @Nullable String issuer) {
        Collection<User> before = keyHolders.values();
        keyHolders = holders.stream().collect(Collectors.toMap(User::id, user -> user));
        jwtIssuer = issuer;
        return before.stream()
                .filter(user -> !user.equals(keyHolders.get(user.id())))
                .toList();
    }

    /** The user who has this id now. For a key that is gone, that is one whose key opens nothing. */
    User user(String id) {
        return keyHolders.getOrDefault(id, new User(id, ""));
    }

    UserKey key(User user, ProtectedServer server) {
        boolean hasSecret = !user.secretDigest().isEmpty();
        if (!hasSecret && masterKey.isEmpty()) {
            throw new OAuthException(
                    "the login of a user without an API key cannot be stored without \"store.encryptionKey\"");
        }
        // The same subject of another issuer is another person.
        String identity = hasSecret ? user.secretDigest() : Objects.requireNonNullElse(jwtIssuer, "");
        return new UserKey(masterKey, List.of(user.id(), identity, server.name(), server.canonicalUri()));
    }

    StoredLogin login(User user, ProtectedServer server) {
        return new StoredLogin(loop, store, key(user, server), server.oauth());
    }
}
