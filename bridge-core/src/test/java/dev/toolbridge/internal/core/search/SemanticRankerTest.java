package dev.toolbridge.internal.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.internal.core.call.TestLoop;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.catalog.Mount;
import dev.toolbridge.internal.core.catalog.ToolPolicy;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SemanticRankerTest {
    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private final TestLoop loop = new TestLoop();
    private final List<String> asked = new ArrayList<>();
    private final ToolIndex index = new ToolIndex(new Catalog(Stream.of("a", "b")
            .map(name -> new CatalogTool(
                    name, name, Tool.of(name, null, Json.object()), new Mount("s", "", null), null, ToolPolicy.DEFAULT))
            .toList()));
    private Predicate<String> hangsOn = text -> false;
    private int dimensions = 2;

    private final SemanticRanker ranker = new SemanticRanker(
            loop,
            (texts, cancellation) -> {
                asked.addAll(texts);
                CompletableFuture<List<float[]>> vectors = new CompletableFuture<>();
                cancellation.onCancel(vectors::completeExceptionally);
                if (texts.stream().noneMatch(hangsOn)) {
                    vectors.complete(
                            texts.stream().map(text -> new float[dimensions]).toList());
                }
                return vectors;
            },
            1,
            TIMEOUT);

    private CompletableFuture<Optional<Similarities>> compare(String query) {
        CompletableFuture<Optional<Similarities>> answer = ranker.compare(query, index);
        loop.runPending();
        return answer;
    }

    @Test
    void aSilentModelHoldsUpOneSearchAndIsTriedAgainLater() {
        hangsOn = "first"::equals;
        CompletableFuture<Optional<Similarities>> first = compare("first");
        assertThat(first).isNotDone();
        loop.advance(TIMEOUT);
        assertThat(first).isCompletedWithValue(Optional.empty());
        assertThat(compare("second")).isCompletedWithValue(Optional.empty());
        assertThat(asked).doesNotContain("second");

        loop.advance(Duration.ofSeconds(1));
        assertThat(compare("third")).isCompletedWithValueMatching(Optional::isPresent);
    }

    @Test
    void onlyTheFirstSearchesWaitForASlowCatalogAndItsWorkIsKept() {
        hangsOn = text -> text.startsWith("s b");
        CompletableFuture<Optional<Similarities>> first = compare("first");
        loop.advance(TIMEOUT);
        assertThat(first).isCompletedWithValue(Optional.empty());
        assertThat(compare("second")).isCompletedWithValue(Optional.empty());

        hangsOn = text -> false;
        loop.advance(Duration.ofMinutes(3));
        assertThat(compare("third")).isCompletedWithValueMatching(Optional::isPresent);
        assertThat(asked).containsOnlyOnce("s a: ");
    }

    @Test
    void anotherModelBehindTheRouteMakesTheVectorsAnew() {
        compare("first");
        dimensions = 3;
        assertThat(compare("second")).isCompletedWithValue(Optional.empty());
        assertThat(compare("second")).isCompletedWithValueMatching(Optional::isPresent);
    }
}
