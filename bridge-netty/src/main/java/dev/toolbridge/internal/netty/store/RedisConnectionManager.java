package dev.toolbridge.internal.netty.store;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.store.SharedStore.Connectivity;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.config.RedisAddress;
import dev.toolbridge.internal.netty.config.StoreConfig;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a connection to Redis, and sends commands over it within a time and a queue that are both bounded. Belongs to
 * the loop.
 *
 * <p>A command that gets no answer, or a failed heartbeat, gives the connection up. From then on commands fail at
 * once, so an outage costs callers one timeout rather than one each, until a new connection has passed its probe.
 */
final class RedisConnectionManager {
    private static final Logger log = LoggerFactory.getLogger(RedisConnectionManager.class);
    private static final int MAX_PENDING_COMMANDS = 32_768;
    private static final long MAX_PENDING_BYTES = 64L * 1024 * 1024;
    private static final Duration HEARTBEAT = Duration.ofSeconds(2);
    private static final long FIRST_RETRY_MILLIS = 50;
    private static final long MAX_RETRY_MILLIS = 1_000;

    private final Loop loop;
    private final StoreConfig config;
    private final String channel;
    private final Consumer<byte[]> onMessage;
    private final Runnable onReached;
    /** The commands that came before the first attempt to connect had ended, in order. */
    private final List<Runnable> early = new ArrayList<>();

    private @Nullable CompletableFuture<RedisConnector> connector;
    private @Nullable RedisConnection connection;
    private Connectivity state = Connectivity.CONNECTING;
    private @Nullable String error;
    private String lastRefusal = "";
    private Loop.Timer timer = Loop.Timer.NONE;
    private long retryMillis = FIRST_RETRY_MILLIS;
    private int pendingCommands;
    private long pendingBytes;
    private boolean closed;

    RedisConnectionManager(
            Loop loop, StoreConfig config, String channel, Consumer<byte[]> onMessage, Runnable onReached) {
        this.loop = loop;
        this.config = config;
        this.channel = channel;
        this.onMessage = onMessage;
        this.onReached = onReached;
    }

    SharedStore.Health status() {
        return new SharedStore.Health("redis", state, error);
    }

    void connect() {
        if (connector == null || connector.isCompletedExceptionally()) {
            connector = loop.offload(() -> new RedisConnector(config, channel));
        }
        connector
                .thenCompose(ready -> loop.offload(() -> ready.open(
                        message -> loop.execute(() -> onMessage.accept(message)),
                        lost -> loop.execute(() -> giveUp(lost, "the connection was closed")))))
                .whenComplete((opened, failure) -> {
                    if (closed) {
                        return;
                    }
                    if (failure == null) {
                        reached(opened);
                    } else {
                        failed(describe(failure));
                    }
                    List<Runnable> waiting = List.copyOf(early);
                    early.clear();
                    waiting.forEach(Runnable::run);
                });
    }

    private void reached(RedisConnection opened) {
        connection = opened;
        state = Connectivity.READY;
        error = null;
        log.info("Connected to Redis{} at {}", opened.primaries().isEmpty() ? "" : " Cluster", address());
        beatLater(opened);
        onReached.run();
    }

    private void beatLater(RedisConnection current) {
        timer = loop.schedule(
                HEARTBEAT,
                () -> admit(0, same -> same.probe(config.prefix()), true).thenRun(() -> {
                    if (current.equals(connection)) {
                        retryMillis = FIRST_RETRY_MILLIS;
                        beatLater(current);
                    }
                }));
    }

    private void giveUp(@Nullable RedisConnection broken, String reason) {
        if (broken != null && broken.equals(connection)) {
            connection = null;
            timer.cancel();
            broken.close();
            failed(reason);
        }
    }

    private void failed(String reason) {
        if (!reason.equals(error)) {
            log.warn("Redis at {} is unavailable, so this replica goes on alone: {}", address(), reason);
        }
        state = Connectivity.FAILED;
        error = reason;
        long pause = ThreadLocalRandom.current().nextLong(retryMillis / 2, retryMillis);
        retryMillis = Math.min(2 * retryMillis, MAX_RETRY_MILLIS);
        timer = loop.schedule(Duration.ofMillis(pause), this::connect);
    }

    /** Sends a command that carries about {@code bytes}. Fails with a {@link CallException} of kind {@code UNAVAILABLE}. */
    <T> CompletableFuture<T> send(
            int bytes, Function<RedisClusterAsyncCommands<String, byte[]>, CompletionStage<T>> command) {
        loop.assertInLoop();
        if (closed || state == Connectivity.FAILED) {
            return failedFuture(unavailable("cannot be reached"));
        }
        if (pendingCommands >= MAX_PENDING_COMMANDS || (bytes > 0 && pendingBytes >= MAX_PENDING_BYTES)) {
            return failedFuture(unavailable("is too far behind"));
        }
        return admit(bytes, current -> command.apply(current.commands()), false);
    }

    /** {@code vital} says that Redis is of no use if it refuses this command. */
    private <T> CompletableFuture<T> admit(
            int bytes, Function<RedisConnection, CompletionStage<T>> work, boolean vital) {
        PendingCommand<T> command = new PendingCommand<>(bytes, work, vital);
        if (state == Connectivity.CONNECTING) {
            early.add(command::send);
        } else {
            command.send();
        }
        return command.outcome;
    }

    private final class PendingCommand<T> {
        final CompletableFuture<T> outcome = new CompletableFuture<>();
        private final Function<RedisConnection, CompletionStage<T>> work;
        private final boolean vital;
        private final Loop.Timer deadline = loop.schedule(config.timeout(), this::timeOut);
        private @Nullable RedisConnection sentOn;
        private @Nullable CompletableFuture<T> answer;
        private final int bytes;

        PendingCommand(int bytes, Function<RedisConnection, CompletionStage<T>> work, boolean vital) {
            this.bytes = bytes;
            this.work = work;
            this.vital = vital;
            pendingCommands++;
            pendingBytes += bytes;
        }

        void send() {
            RedisConnection current = connection;
            if (current == null || outcome.isDone()) {
                end(null, unavailable("cannot be reached"));
                return;
            }
            sentOn = current;
            answer = Futures.attempt(() -> work.apply(current).toCompletableFuture());
            answer.whenCompleteAsync(this::answered, loop);
        }

        private void answered(@Nullable T value, @Nullable Throwable failure) {
            if (failure == null) {
                end(value, null);
            } else if (!vital && Futures.unwrap(failure) instanceof RedisCommandExecutionException) {
                logRefusal(describe(failure));
                end(null, unavailable("refused a command"));
            } else {
                giveUp(sentOn, describe(failure));
                end(null, unavailable("cannot be reached"));
            }
        }

        private void timeOut() {
            if (answer == null) {
                outcome.completeExceptionally(unavailable("has not been reached yet"));
            } else if (!answer.isDone()) {
                // If it is done, the loop was slow rather than Redis, and the answer is next in line.
                giveUp(sentOn, "no answer in " + Durations.format(config.timeout()));
                outcome.completeExceptionally(unavailable("did not answer in time"));
            }
        }

        /** Runs once, when nothing holds the command's bytes any more, which may be after it has timed out. */
        private void end(@Nullable T value, @Nullable CallException failure) {
            deadline.cancel();
            pendingCommands--;
            pendingBytes -= bytes;
            if (failure == null) {
                outcome.complete(value);
            } else {
                outcome.completeExceptionally(failure);
            }
        }
    }

    private void logRefusal(String refusal) {
        if (!refusal.equals(lastRefusal)) {
            lastRefusal = refusal;
            log.warn("Redis at {} refused a command: {}", address(), refusal);
        }
    }

    private static CallException unavailable(String what) {
        return new CallException(
                CallException.Kind.UNAVAILABLE,
                "This request needs the store that replicas share, and Redis " + what + "; try again shortly");
    }

    private RedisAddress address() {
        return config.addresses().get(0);
    }

    /** The innermost cause. Redis quotes the arguments of a command that it does not know, and AUTH may be one. */
    private String describe(Throwable failure) {
        Throwable cause = failure;
        while (cause.getCause() != null) {
            cause = cause.getCause();
        }
        String text = cause instanceof TimeoutException
                ? "it does not answer"
                : requireNonNullElse(cause.getMessage(), "the connection was closed");
        text = text.replaceFirst("(?s),? with args beginning with.*", "");
        for (RedisAddress address : config.addresses()) {
            String password = address.password();
            text = password == null ? text : text.replace(password, "***");
        }
        return Excerpt.of(text);
    }

    /** Lets the commands that were sent reach Redis first. */
    CompletableFuture<Void> close() {
        CompletableFuture<Void> sent =
                connection == null ? completedFuture(null) : admit(0, same -> same.probe(config.prefix()), false);
        closed = true;
        RedisConnection last = connection;
        connection = null;
        timer.cancel();
        CompletableFuture<RedisConnector> made = connector;
        if (made == null) {
            return sent;
        }
        return sent.exceptionally(failure -> null)
                .thenCompose(flushed -> made)
                .thenCompose(ready -> loop.<Void>offload(() -> {
                    if (last != null) {
                        last.close().join();
                    }
                    ready.close();
                    return null;
                }));
    }
}
