package dev.toolbridge.internal.netty.store;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.netty.config.RedisAddress;
import dev.toolbridge.internal.netty.config.StoreConfig;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.MaintNotificationsConfig;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.SslOptions;
import io.lettuce.core.StaticCredentialsProvider;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.metrics.CommandLatencyRecorder;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.protocol.RedisHandshakeHandler;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.channel.Channel;
import io.netty.resolver.DefaultAddressResolverGroup;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Opens connections to a single server or a Cluster, whichever the address turns out to be. Its methods block, so
 * they run off the loop, and so does the loading of Lettuce. One attempt runs at a time.
 */
final class RedisConnector {
    private static final RedisCodec<String, byte[]> CODEC = RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE);
    private static final int THREADS = 2;
    /** A step of connecting may take as long as this many commands: it may have to load classes and shake hands. */
    private static final int STEP_TIMEOUTS = 5;

    private final StoreConfig config;
    private final String channel;
    private final Duration stepTimeout;
    private final ClientResources resources;
    private final RedisClient single;
    /** The nodes that the Cluster had last, since the configured ones may be those that are gone. */
    private volatile List<RedisAddress> discovered = List.of();

    /** Why a handshake of this attempt failed. Lettuce loses that if the channel is gone before it looks. */
    private volatile @Nullable Throwable handshakeFailure;

    RedisConnector(StoreConfig config, String channel) {
        this.config = config;
        this.channel = channel;
        this.stepTimeout = config.timeout().multipliedBy(STEP_TIMEOUTS);
        this.resources = ClientResources.builder()
                .ioThreadPoolSize(THREADS)
                .computationThreadPoolSize(THREADS)
                .addressResolverGroup(DefaultAddressResolverGroup.INSTANCE)
                .commandLatencyRecorder(CommandLatencyRecorder.disabled())
                .nettyCustomizer(new NettyCustomizer() {
                    @Override
                    public void afterChannelInitialized(Channel opening) {
                        opening.pipeline()
                                .get(RedisHandshakeHandler.class)
                                .channelInitialized()
                                .whenComplete((done, failure) -> handshakeFailure = failure);
                    }
                })
                .build();
        this.single = RedisClient.create(resources);
        single.setOptions(configure(ClientOptions.builder()).build());
    }

    /** Lettuce must not reconnect by itself: it would send commands again that may have run, and count twice. */
    private <B extends ClientOptions.Builder> B configure(B options) {
        options.autoReconnect(false)
                .disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS)
                .protocolVersion(ProtocolVersion.RESP2)
                .maintNotificationsConfig(MaintNotificationsConfig.disabled())
                .socketOptions(
                        SocketOptions.builder().connectTimeout(stepTimeout).build());
        Path trusted = config.caFile();
        if (trusted != null) {
            options.sslOptions(
                    SslOptions.builder().trustManager(trusted.toFile()).build());
        }
        return options;
    }

    /** Gives a connection that has passed its probe. Both callbacks run on Lettuce's threads. */
    RedisConnection open(Consumer<byte[]> onMessage, Consumer<RedisConnection> onLost)
            throws ExecutionException, InterruptedException, TimeoutException {
        Closer closer = new Closer();
        boolean opened = false;
        handshakeFailure = null;
        try {
            RedisConnection connection = connect(closer);
            connection.subscriber().addListener(new RedisPubSubAdapter<>() {
                @Override
                public void message(String from, byte[] message) {
                    onMessage.accept(message);
                }
            });
            connection.subscriber().addListener(new RedisConnectionStateListener() {
                @Override
                public void onRedisDisconnected(RedisChannelHandler<?, ?> handler) {
                    onLost.accept(connection);
                }
            });
            finish(connection.subscriber().async().subscribe(channel));
            finish(connection.probe(config.prefix()));
            opened = true;
            return connection;
        } catch (RedisConnectionException e) {
            throw new ExecutionException(requireNonNullElse(handshakeFailure, e));
        } finally {
            if (!opened) {
                closer.get();
            }
        }
    }

    private RedisConnection connect(Closer closer) throws ExecutionException, InterruptedException, TimeoutException {
        if (config.addresses().size() == 1 && discovered.isEmpty()) {
            RedisURI uri = uri(config.addresses().get(0));
            StatefulRedisConnection<String, byte[]> commands = single.connect(CODEC, uri);
            closer.add(commands::closeAsync);
            if (!isClusterNode(commands)) {
                StatefulRedisPubSubConnection<String, byte[]> subscriber = single.connectPubSub(CODEC, uri);
                closer.add(subscriber::closeAsync);
                return new RedisConnection(commands.async(), subscriber, List.of(), closer);
            }
            closer.get();
        }
        RedisClusterClient cluster = RedisClusterClient.create(
                resources,
                Stream.concat(config.addresses().stream(), discovered.stream())
                        .distinct()
                        .map(this::uri)
                        .toList());
        closer.add(cluster::shutdownAsync);
        cluster.setOptions(configure(ClusterClientOptions.builder())
                .validateClusterNodeMembership(false)
                .build());
        StatefulRedisClusterConnection<String, byte[]> commands = cluster.connect(CODEC);
        closer.add(commands::closeAsync);
        discovered = commands.getPartitions().stream()
                .map(node -> config.addresses()
                        .get(0)
                        .at(node.getUri().getHost(), node.getUri().getPort()))
                .toList();
        List<StatefulRedisConnection<String, byte[]>> primaries = commands.getPartitions().stream()
                .filter(node -> !node.hasNoSlots())
                .map(node -> commands.getConnection(
                        node.getUri().getHost(), node.getUri().getPort()))
                .toList();
        StatefulRedisPubSubConnection<String, byte[]> subscriber = cluster.connectPubSub(CODEC);
        closer.add(subscriber::closeAsync);
        return new RedisConnection(commands.async(), subscriber, primaries, closer);
    }

    private boolean isClusterNode(StatefulRedisConnection<String, byte[]> connection)
            throws ExecutionException, InterruptedException, TimeoutException {
        try {
            finish(connection.async().clusterInfo());
            return true;
        } catch (ExecutionException e) {
            if (e.getCause() instanceof RedisCommandExecutionException) {
                return false;
            }
            throw e;
        }
    }

    private void finish(CompletionStage<?> step) throws ExecutionException, InterruptedException, TimeoutException {
        step.toCompletableFuture().get(stepTimeout.toMillis(), TimeUnit.MILLISECONDS);
    }

    /** Closes, once, all that an attempt has opened so far. The last goes first, or its client would close it again. */
    private static final class Closer implements Supplier<CompletableFuture<Void>> {
        private final Deque<Supplier<CompletableFuture<Void>>> steps = new ArrayDeque<>();

        void add(Supplier<CompletableFuture<Void>> step) {
            steps.add(step);
        }

        @Override
        public CompletableFuture<Void> get() {
            CompletableFuture<Void> closed = completedFuture(null);
            while (!steps.isEmpty()) {
                Supplier<CompletableFuture<Void>> step = steps.removeLast();
                closed = closed.exceptionally(failure -> null).thenCompose(previous -> step.get());
            }
            return closed;
        }
    }

    private RedisURI uri(RedisAddress address) {
        RedisURI.Builder uri = RedisURI.Builder.redis(address.host(), address.port())
                .withSsl(address.tls())
                .withDatabase(address.database())
                .withTimeout(stepTimeout);
        String user = address.user();
        String password = address.password();
        if (user != null || password != null) {
            // Any other provider is asked off the channel's thread, where a refusal can lose a race with the close.
            uri.withAuthentication(new StaticCredentialsProvider(
                    user, requireNonNullElse(password, "").toCharArray()));
        }
        return uri.build();
    }

    void close() {
        single.shutdown(Duration.ZERO, config.timeout());
        resources
                .shutdown(0, config.timeout().toMillis(), TimeUnit.MILLISECONDS)
                .awaitUninterruptibly();
    }
}
