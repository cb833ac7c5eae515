package dev.toolbridge.internal.core.search;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Says how near in meaning a query is to each tool, by one embedding model. It never fails a search: while the model is
 * down or still at work on a catalog, it says nothing. Belongs to the loop.
 */
public final class SemanticRanker {
    private static final Logger log = LoggerFactory.getLogger(SemanticRanker.class);
    private static final Duration BATCH_TIMEOUT = Duration.ofMinutes(2);
    private static final Duration FIRST_PAUSE = Duration.ofSeconds(1);
    private static final Duration MAX_PAUSE = Duration.ofSeconds(30);
    private static final int MAX_QUERY_CHARS = 1_000;
    private static final int MAX_CACHED_QUERIES = 256;
    private static final int MAX_QUEUED_CATALOGS = 16;

    /** The vectors of one catalog's tools, and until when a search waits for them. */
    private record Indexing(CompletableFuture<float[][]> vectors, long waitUntil) {}

    private final Loop loop;
    private final EmbeddingModel model;
    private final int batchSize;
    private final Duration timeout;
    private final Cache<String, float[]> byToolText = Caffeine.newBuilder()
            .maximumWeight(Runtime.getRuntime().maxMemory() / 16)
            .weigher((String text, float[] vector) -> text.length() + Float.BYTES * vector.length)
            .executor(Runnable::run)
            .build();
    /** Apart from the tools, so that no caller can wash those out. */
    private final Cache<String, float[]> byQuery = Caffeine.newBuilder()
            .maximumSize(MAX_CACHED_QUERIES)
            .executor(Runnable::run)
            .build();

    private final Map<ToolIndex, Indexing> indexings = new WeakHashMap<>();

    private CompletableFuture<?> queue = completedFuture(null);
    private int queued;
    private Duration pause = Duration.ZERO;
    private long pausedUntil;

    /** {@code timeout} is the most that the model may add to a search. */
    public SemanticRanker(Loop loop, EmbeddingModel model, int batchSize, Duration timeout) {
        this.loop = loop;
        this.model = model;
        this.batchSize = batchSize;
        this.timeout = timeout;
    }

    CompletableFuture<Optional<Similarities>> compare(String query, ToolIndex index) {
        loop.assertInLoop();
        Indexing indexing = isPaused() ? null : indexing(index);
        long waitNanos = indexing == null ? 0 : indexing.waitUntil() - loop.nanoTime();
        if (indexing == null || (!indexing.vectors().isDone() && waitNanos <= 0)) {
            return completedFuture(Optional.empty());
        }
        CompletableFuture<Optional<Similarities>> answer = new CompletableFuture<>();
        Loop.Timer timer = indexing.vectors().isDone()
                ? Loop.Timer.NONE
                : loop.schedule(Duration.ofNanos(waitNanos), () -> answer.complete(Optional.empty()));
        vectorOf(Excerpt.of(query, MAX_QUERY_CHARS))
                .thenCompose(asked -> indexing.vectors().thenApply(tools -> similarities(asked, tools)))
                .whenComplete((found, failure) -> {
                    timer.cancel();
                    answer.complete(failure == null ? found : Optional.empty());
                });
        return answer;
    }

    private Optional<Similarities> similarities(float[] query, float[][] tools) {
        if (Stream.of(tools).allMatch(tool -> tool.length == query.length)) {
            return Optional.of(new Similarities(query, tools));
        }
        log.warn("The embedding model's vectors have changed in length, so the tools are embedded again");
        byToolText.invalidateAll();
        byQuery.invalidateAll();
        indexings.clear();
        return Optional.empty();
    }

    private CompletableFuture<float[]> vectorOf(String query) {
        float[] known = byQuery.getIfPresent(query);
        return known != null
                ? completedFuture(known)
                : embed(List.of(query), timeout).thenApply(vectors -> {
                    byQuery.put(query, vectors.get(0));
                    return vectors.get(0);
                });
    }

    /** Catalogs take turns, so that tools which they have in common are embedded once. */
    private @Nullable Indexing indexing(ToolIndex index) {
        Indexing known = indexings.get(index);
        if (known != null && !known.vectors().isCompletedExceptionally()) {
            return known;
        }
        if (queued == MAX_QUEUED_CATALOGS) {
            return null;
        }
        queued++;
        List<String> texts = index.summaries();
        CompletableFuture<float[][]> vectors = new CompletableFuture<>();
        queue.thenRunAsync(() -> embedFrom(0, texts, new float[texts.size()][], vectors), loop);
        queue = vectors.handle((done, failure) -> queued--);
        Indexing started = new Indexing(vectors, loop.nanoTime() + timeout.toNanos());
        indexings.put(index, started);
        return started;
    }

    private void embedFrom(int start, List<String> texts, float[][] vectors, CompletableFuture<float[][]> done) {
        List<Integer> missing = new ArrayList<>();
        int next = start;
        for (; next < texts.size() && missing.size() < batchSize; next++) {
            float[] known = byToolText.getIfPresent(texts.get(next));
            if (known == null) {
                missing.add(next);
            } else {
                vectors[next] = known;
            }
        }
        int end = next;
        if (missing.isEmpty()) {
            done.complete(vectors);
        } else if (isPaused()) {
            done.completeExceptionally(
                    new CallException(CallException.Kind.UNAVAILABLE, "The embedding model is down"));
        } else {
            embed(missing.stream().map(texts::get).toList(), BATCH_TIMEOUT)
                    .whenCompleteAsync(
                            (batch, failure) -> {
                                if (failure != null) {
                                    done.completeExceptionally(failure);
                                    return;
                                }
                                for (int i = 0; i < missing.size(); i++) {
                                    vectors[missing.get(i)] = batch.get(i);
                                    byToolText.put(texts.get(missing.get(i)), batch.get(i));
                                }
                                embedFrom(end, texts, vectors, done);
                            },
                            loop);
        }
    }

    private CompletableFuture<List<float[]>> embed(List<String> texts, Duration limit) {
        Cancellation deadline = new Cancellation();
        Loop.Timer timer = loop.schedule(limit, () -> deadline.cancel("no answer within " + Durations.format(limit)));
        return Futures.attempt(() -> model.embed(texts, deadline)).whenComplete((vectors, failure) -> {
            timer.cancel();
            if (failure != null) {
                pauseAfter(CallException.from(failure));
            } else if (!isPaused()) {
                pause = Duration.ZERO;
            }
        });
    }

    private boolean isPaused() {
        return !pause.isZero() && loop.nanoTime() - pausedUntil < 0;
    }

    private void pauseAfter(CallException failure) {
        if (isPaused()) {
            return;
        }
        if (pause.isZero()) {
            log.warn("The tool search goes by words alone until its embedding model answers: {}", failure.getMessage());
        }
        pause = pause.isZero() ? FIRST_PAUSE : Collections.min(List.of(pause.multipliedBy(2), MAX_PAUSE));
        pausedUntil = loop.nanoTime() + pause.toNanos();
    }
}
