package dev.toolbridge.internal.netty.outbound.openapi;

import java.net.URI;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Where a description comes from, and the only place that its parts may come from. Called on the loop. */
interface DescriptionLocation {
    CompletableFuture<byte[]> description();

    /**
     * Fails with an {@link IllegalArgumentException} for a part that is missing or out of bounds, and with a {@code
     * CallException} for one that may be there next time.
     *
     * @param room a longer part is of no use, so it may be cut short a byte past this
     */
    CompletableFuture<byte[]> part(URI location, int room);

    /** Forgets what it keeps of any other part. */
    default void keepOnly(Set<URI> parts) {}
}
