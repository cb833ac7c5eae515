package dev.toolbridge.conformance.replicas;

import static dev.toolbridge.conformance.support.Jsons.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Waiting;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.netty.config.ConfigFile;
import dev.toolbridge.internal.netty.store.RedisStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.node.ObjectNode;

/** What a {@link SharedStore} does besides, between two processes' worth of connections. */
abstract class SharedStoreContract extends StoreContract {
    private final List<SharedStore> opened = new ArrayList<>();
    private SharedStore store;
    SharedStore other;

    /** The config's {@code store} section. */
    abstract ObjectNode section();

    @BeforeAll
    void connectBoth() {
        store = connect(section());
        other = connect(section());
    }

    @AfterAll
    void disconnect() {
        opened.forEach(each -> loop.await(each::close));
    }

    @Override
    SharedStore store() {
        return store;
    }

    SharedStore open(ObjectNode section) {
        ObjectNode withLongTimeout = json("{'timeout':'20s'}").setAll(section);
        SharedStore made = RedisStore.of(
                loop,
                ConfigFile.load(Checkout.configFile(json("{'store':$}", withLongTimeout)))
                        .store());
        opened.add(made);
        loop.execute(made::start);
        return made;
    }

    SharedStore connect(ObjectNode section) {
        SharedStore made = open(section);
        awaitState(made, SharedStore.Connectivity.READY);
        return made;
    }

    SharedStore.Health status(SharedStore of) {
        return run(() -> completedFuture(of.status()));
    }

    void awaitState(SharedStore of, SharedStore.Connectivity state) {
        Waiting.soon()
                .untilAsserted(() ->
                        assertThat(status(of).state()).as("%s", status(of)).isEqualTo(state));
    }

    static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }

    @Test
    void aPrefixKeepsDeploymentsApart() {
        SharedStore apart = connect(section().put("prefix", "apart:"));
        add(1, LONG);
        assertThat(run(() -> other.add(key, 1, LONG)).value()).isEqualTo(2);
        assertThat(run(() -> apart.add(key, 1, LONG)).value()).isEqualTo(1);
    }

    @Test
    void keepsTheFirstValueAndReplacesOnlyTheExpectedOne() {
        assertThat(run(() -> store.replace(key, bytes(""), bytes("none")))).isFalse();
        assertThat(run(() -> store.keep(key, bytes("first"), LONG))).asString().isEqualTo("first");
        assertThat(run(() -> other.keep(key, bytes("second"), Duration.ZERO)))
                .asString()
                .isEqualTo("first");
        assertThat(run(() -> other.replace(key, bytes("second"), bytes("third"))))
                .isFalse();
        assertThat(run(() -> other.replace(key, bytes("first"), bytes("third"))))
                .isTrue();
        assertThat(get().orElseThrow()).asString().isEqualTo("third");
    }

    @Test
    void aReplacedValueStillExpires() {
        run(() -> store.keep(key, bytes("first"), SHORT).thenCompose(kept -> store.replace(key, kept, bytes("next"))));
        Waiting.soon().until(() -> get().isEmpty());
    }

    @Test
    void messagesReachTheOthersInOrder() {
        BlockingQueue<String> heard = new LinkedBlockingQueue<>();
        loop.execute(() -> other.subscribe(message -> heard.add(new String(message, UTF_8))));
        run(() -> CompletableFuture.allOf(store.publish(bytes("one")), store.publish(bytes("two"))));
        assertThat(List.of(Waiting.next(heard), Waiting.next(heard))).containsExactly("one", "two");
    }

    @Test
    void aLeaseOutlivesItsTimeoutWhileHeldAndIsFreedByAShutdown() {
        SharedStore holder = connect(section().put("leaseTimeout", "3s"));
        assertThat(acquire(holder, 1)).isPresent();
        run(() -> store.put(key + "clock", new byte[1], Duration.ofSeconds(4)));
        Waiting.soon().until(() -> run(() -> store.get(key + "clock")).isEmpty());
        assertThat(acquire(store, 1)).isEmpty();

        opened.remove(holder);
        loop.await(holder::close);
        assertThat(acquire(store, 1)).isPresent();
    }
}
