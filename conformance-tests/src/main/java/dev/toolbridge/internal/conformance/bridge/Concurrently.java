package dev.toolbridge.internal.conformance.bridge;

import dev.toolbridge.internal.conformance.wire.Subprocess;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;

/** Does a few things at the same time. */
final class Concurrently {
    private Concurrently() {}

    /** Waits for all, so that nothing runs on into the next check, then throws the first failure as it is. */
    static <T, R> List<R> map(List<T> inputs, Function<T, R> work) {
        List<CompletableFuture<R>> running = inputs.stream()
                .map(input -> CompletableFuture.supplyAsync(
                        () -> work.apply(input), task -> Subprocess.daemon(task).start()))
                .toList();
        try {
            CompletableFuture.allOf(running.toArray(CompletableFuture<?>[]::new))
                    .join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
        return running.stream().map(CompletableFuture::join).toList();
    }
}
