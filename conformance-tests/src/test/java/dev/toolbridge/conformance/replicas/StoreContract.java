package dev.toolbridge.conformance.replicas;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.store.Store;
import dev.toolbridge.internal.netty.net.NettyLoop;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** What every {@link Store} does. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class StoreContract {
    static final Duration LONG = Duration.ofMinutes(10);
    static final Duration SHORT = Duration.ofMillis(200);

    final NettyLoop loop = new NettyLoop();
    String key;

    abstract Store store();

    @BeforeEach
    void takeANewKey() {
        key = "clé {" + UUID.randomUUID();
    }

    @AfterAll
    void stopTheLoop() {
        loop.close();
    }

    /** Also checks that the future completes on the loop. */
    <T> T run(Supplier<CompletableFuture<T>> work) {
        return loop.await(() -> {
            Thread owner = Thread.currentThread();
            return work.get()
                    .whenComplete((value, failure) ->
                            assertThat(Thread.currentThread()).isSameAs(owner));
        });
    }

    Optional<Store.Lease> acquire(Store store, int max) {
        return run(() -> store.acquire(key, max));
    }

    long add(long amount, Duration window) {
        return run(() -> store().add(key, amount, window)).value();
    }

    Optional<byte[]> get() {
        return run(() -> store().get(key));
    }

    @Test
    void keepsAnyBytesUntilTheyAreReplacedOrRemoved() {
        byte[] large = new byte[2_000_000];
        new Random(1).nextBytes(large);
        assertThat(get()).isEmpty();
        for (byte[] value : List.of(large, new byte[0], "\r\n".getBytes(UTF_8))) {
            run(() -> store().put(key, value, LONG));
            assertThat(get().orElseThrow()).isEqualTo(value);
        }
        run(() -> store().remove(key));
        assertThat(get()).isEmpty();
        run(() -> store().remove(key));
    }

    @Test
    void aValueExpiresByItsLatestTimeToLive() {
        run(() -> store().put(key, new byte[1], LONG));
        run(() -> store().put(key, new byte[1], SHORT));
        Waiting.soon().until(() -> get().isEmpty());
    }

    @Test
    void readingACounterOpensNoWindow() {
        assertThat(run(() -> store().add(key, 0, SHORT))).isEqualTo(new Store.Count(0, Duration.ZERO));
        assertThat(run(() -> store().add(key, 2, LONG)).resetsIn()).isBetween(LONG.dividedBy(2), LONG);
        assertThat(add(3, LONG)).isEqualTo(5);
        assertThat(add(0, LONG)).isEqualTo(5);
    }

    @Test
    void aCounterStartsAgainAfterItsWindowHoweverOftenItIsAddedTo() {
        add(1_000_000, SHORT);
        Waiting.soon().until(() -> add(1, SHORT) < 1_000_000);
    }

    @Test
    void aCounterWithNoWindowKeepsEveryDigit() {
        add(Long.MAX_VALUE - 2, null);
        assertThat(run(() -> store().add(key, 1, null))).isEqualTo(new Store.Count(Long.MAX_VALUE - 1, Duration.ZERO));
    }

    @Test
    void additionsAtOnceEachGetACountOfTheirOwn() {
        assertThat(atOnce(200, () -> store().add(key, 1, LONG)))
                .extracting(Store.Count::value)
                .containsExactlyInAnyOrderElementsOf(
                        LongStream.rangeClosed(1, 200).boxed().toList());
    }

    @Test
    void grantsNoMoreLeasesThanThereAre() {
        List<Store.Lease> granted = atOnce(50, () -> store().acquire(key, 3)).stream()
                .flatMap(Optional::stream)
                .toList();
        assertThat(granted).hasSize(3);
        loop.execute(granted.get(0)::release);
        assertThat(acquire(store(), 3)).isPresent();
        assertThat(acquire(store(), 3)).isEmpty();
        assertThat(acquire(store(), 4)).isPresent();
    }

    private <T> List<T> atOnce(int count, Supplier<CompletableFuture<T>> work) {
        return run(() -> Futures.all(Stream.generate(work).limit(count).toList()));
    }
}
