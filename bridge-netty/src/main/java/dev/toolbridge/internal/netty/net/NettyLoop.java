package dev.toolbridge.internal.netty.net;

import dev.toolbridge.internal.core.call.FairQueue;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Timer;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/** The bridge's loop: one Netty event loop that also serves every socket, on epoll where that is present. */
public final class NettyLoop implements Loop, AutoCloseable {
    private static final int WORKERS_FOR_ONE_KEY =
            Math.max(4, Runtime.getRuntime().availableProcessors());
    private static final int WORKERS_FOR_CALLERS = 3 * WORKERS_FOR_ONE_KEY;

    /** The rest are for the bridge's own work, which callers then cannot hold up. */
    private static final int WORKERS = WORKERS_FOR_CALLERS + 8;

    private final boolean epoll = Epoll.isAvailable();
    private final EventLoopGroup group = new MultiThreadIoEventLoopGroup(
            1,
            new DefaultThreadFactory("toolbridge-loop"),
            epoll ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    private final EventLoop loop = group.next();
    private final ExecutorService workers = pool("toolbridge-worker", WORKERS);
    private final FairQueue callersWork = new FairQueue(WORKERS_FOR_CALLERS, WORKERS_FOR_ONE_KEY);
    private final FairQueue heavyWork = new FairQueue(1, 1);
    private final NameLookups names = new NameLookups(this, InetAddress::getAllByName);
    private final Environment environment;

    public NettyLoop() {
        this(Environment.system());
    }

    public NettyLoop(Environment environment) {
        this.environment = environment;
    }

    /** What everything on this loop uses in place of {@link System}'s variables and streams. */
    public Environment environment() {
        return environment;
    }

    /** Does the slow part of making a first loop: finding the native library and setting up the buffers. */
    public static void loadLibrary() {
        Epoll.isAvailable();
        ByteBufAllocator.DEFAULT.ioBuffer().release();
    }

    /** Up to {@code threads} daemon threads, which end when idle. Its queue is bounded by the calls in flight. */
    public static ExecutorService pool(String name, int threads) {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(
                threads,
                threads,
                30,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(),
                new DefaultThreadFactory(name, true));
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }

    /**
     * Gives a bootstrap in a later turn of the loop, and its user must connect at once.
     *
     * <p>Epoll's events name a descriptor. One that is closed while a batch of events is handled can be reused at once, and
     * its new socket would be given what was left in the batch for the old one, such as a hang-up. So new sockets,
     * accepted ones too, are registered only between batches.
     */
    public CompletableFuture<Bootstrap> clientBootstrap() {
        return CompletableFuture.supplyAsync(
                () -> new Bootstrap().group(loop).channelFactory((ChannelFactory<Channel>)
                        () -> epoll ? new EpollSocketChannel() : new NioSocketChannel()),
                this);
    }

    public ServerBootstrap serverBootstrap() {
        ChannelHandler betweenBatches = new ChannelInboundHandlerAdapter() {
            @Override
            public void channelRead(ChannelHandlerContext context, Object accepted) {
                execute(() -> context.fireChannelRead(accepted));
            }
        };
        return new ServerBootstrap().group(loop).handler(betweenBatches).channelFactory((ChannelFactory<ServerChannel>)
                () -> epoll ? new EpollServerSocketChannel() : new NioServerSocketChannel());
    }

    /** Callable from any thread. A task that comes after {@link #close} is dropped: nobody is left to want it. */
    @Override
    public void execute(Runnable task) {
        try {
            loop.execute(task);
        } catch (RejectedExecutionException e) {
            if (!loop.isShuttingDown()) {
                throw e;
            }
        }
    }

    @Override
    public long nanoTime() {
        return System.nanoTime();
    }

    @Override
    public Instant now() {
        return Instant.now();
    }

    @Override
    public boolean inLoop() {
        return loop.inEventLoop();
    }

    @Override
    public FairQueue workers() {
        assertInLoop();
        return callersWork;
    }

    @Override
    public FairQueue heavyWork() {
        assertInLoop();
        return heavyWork;
    }

    @Override
    public Timer schedule(Duration delay, Runnable task) {
        Future<?> scheduled = loop.schedule(task, delay.toNanos(), TimeUnit.NANOSECONDS);
        return () -> scheduled.cancel(false);
    }

    @Override
    public <T> CompletableFuture<T> offload(Callable<T> work) {
        CompletableFuture<T> outcome = new CompletableFuture<>();
        workers.execute(() -> {
            try {
                T value = work.call();
                execute(() -> outcome.complete(value));
            } catch (Throwable failure) {
                execute(() -> outcome.completeExceptionally(failure));
            }
        });
        return outcome;
    }

    /** The addresses of {@code host}; fails with {@link java.net.UnknownHostException}. */
    public CompletableFuture<List<InetAddress>> lookUp(String host) {
        return names.lookUp(host);
    }

    /** Completes when {@code work} does or after {@code limit}, whichever is first, and never fails. */
    public CompletableFuture<Void> atMost(Duration limit, CompletableFuture<?> work) {
        CompletableFuture<Void> over = new CompletableFuture<>();
        Timer timer = schedule(limit, () -> over.complete(null));
        work.whenComplete((value, failure) -> {
            timer.cancel();
            over.complete(null);
        });
        return over;
    }

    /** Starts {@code work} on the loop and blocks the calling thread, which must be another one, until it is done. */
    public <T> T await(Supplier<CompletableFuture<T>> work) {
        try {
            return CompletableFuture.supplyAsync(work, loop)
                    .thenCompose(Function.identity())
                    .join();
        } catch (CompletionException e) {
            throw Futures.unwrap(e) instanceof RuntimeException unchecked ? unchecked : e;
        }
    }

    @Override
    public void close() {
        group.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
        workers.shutdownNow();
    }
}
