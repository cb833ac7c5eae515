package dev.toolbridge.internal.netty.net.client;

import io.netty.handler.codec.http.HttpResponse;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An {@code Authorization} header that changes over time, and can be renewed when a server refuses it. Used on the loop. */
public interface Credentials {
    /** The header's value, or "" to send none. Never fails. */
    CompletableFuture<String> authorization();

    /**
     * Looks at the head of a response.
     *
     * @param sent what {@link #authorization} gave for the request
     * @param repeats how often the request has been repeated on this method's word
     * @return null if the response stands; else a future that completes when the request is worth repeating, or fails
     *     with a {@link CallException} of kind {@code REFUSED} that says why it is not
     */
    @Nullable
    CompletableFuture<?> review(HttpResponse response, String sent, int repeats);
}
