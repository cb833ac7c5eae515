package dev.toolbridge.internal.netty.outbound.oauth;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Where one {@link Login} is kept, which other processes may change too. Called on the loop. */
interface LoginStorage {
    CompletableFuture<Optional<Login>> read();

    /** Only within {@link #locked}. */
    CompletableFuture<Login> write(Login login);

    /** Runs {@code work} while nobody else can change the login. */
    <T> CompletableFuture<T> locked(Supplier<CompletableFuture<T>> work);
}
