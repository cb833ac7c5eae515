package dev.toolbridge.internal.core.search;

import dev.toolbridge.internal.core.call.Cancellation;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Turns texts into vectors. Called on the loop. */
public interface EmbeddingModel {
    /** A vector for each text, in order. Fails with a {@code CallException}. */
    CompletableFuture<List<float[]>> embed(List<String> texts, Cancellation cancellation);
}
