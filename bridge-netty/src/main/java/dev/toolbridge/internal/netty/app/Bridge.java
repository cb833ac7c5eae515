package dev.toolbridge.internal.netty.app;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.function.ToolFunction;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.memory.MemoryBudget;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.netty.config.Config;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.ServerConfig;
import dev.toolbridge.internal.netty.net.Environment;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.server.ServerTls;
import dev.toolbridge.internal.netty.outbound.providers.ModelLookup;
import io.netty.handler.ssl.SslContext;
import io.netty.util.NetUtil;
import io.netty.util.ReferenceCountUtil;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** One bridge, from its start to its shutdown. Its methods block, so they are for any thread but the loop. */
public final class Bridge implements AutoCloseable {
    /** Where to listen. What is null comes from the config. */
    public record Listen(@Nullable String host, @Nullable Integer port, boolean allowAnonymous) {}

    private final Config config;
    private final NettyLoop loop;
    private final Assembly parts;
    /** Whether any config so far had keys. A file that was cut short or misspelt looks like one that has none. */
    private volatile boolean needsKeys;

    /** Under BoringSSL it holds native memory, which is freed after the last connection. */
    private volatile @Nullable SslContext tls;

    private boolean closed;

    /** Starts connecting to the sources. */
    public Bridge(Config config, Map<Tool, ToolFunction> javaFunctions) {
        this(config, javaFunctions, Environment.system());
    }

    public Bridge(Config config, Map<Tool, ToolFunction> javaFunctions, Environment environment) {
        this.config = config;
        this.needsKeys = !config.access().isOpen();
        this.loop = new NettyLoop(environment);
        try {
            this.parts = new Assembly(loop, config, javaFunctions);
            // The port need not wait for the first catalog.
            loop.await(() -> {
                parts.apply(config);
                return completedFuture(true);
            });
            loop.execute(() -> StartupProgress.report(parts.core));
        } catch (RuntimeException e) {
            loop.close();
            throw e;
        }
    }

    /** Puts another config in force without dropping a call. Throws {@link ConfigException}, and then changes nothing. */
    public synchronized void reload(Config next) {
        if (needsKeys && next.access().isOpen()) {
            throw new ConfigException(
                    "The new config has no keys, which would open the bridge to all; restart it to drop them");
        }
        for (String blank : next.access().blankLimits()) {
            if (!config.access().blankLimits().contains(blank)) {
                throw new ConfigException(blank + " has no value; give one, or leave it out to allow everything");
            }
        }
        needsKeys = !next.access().isOpen();
        loop.await(() -> parts.apply(next).thenRun(() -> {}));
    }

    /** Runs {@code work} on the loop and waits for its result. */
    public <T> T run(Function<BridgeCore, CompletableFuture<T>> work) {
        return loop.await(() -> work.apply(parts.core));
    }

    /**
     * Opens the port, and returns the address that the routes are under.
     *
     * @throws ConfigException for an address that is unknown, or open to others without {@code --allow-anonymous}
     * @throws UncheckedIOException if the port cannot be had
     */
    public URI listen(Listen listen) {
        InetSocketAddress address = address(listen);
        tls = tls();
        InetSocketAddress bound = loop.await(() -> parts.listen(address, tls).exceptionally(failure -> {
            String reason = String.valueOf(failure.getMessage()).replaceFirst(".*: ", "");
            String message = "Cannot listen on " + NetUtil.toSocketAddressString(address) + ": " + reason;
            throw new UncheckedIOException(message, new IOException(failure));
        }));
        String authority =
                NetUtil.toSocketAddressString(NetUtil.toAddressString(address.getAddress()), bound.getPort());
        return URI.create((tls == null ? "http://" : "https://") + authority);
    }

    /** Throws the {@link ConfigException} that {@link #listen} would with the config's own address, and opens no port. */
    public void checkListening() {
        ReferenceCountUtil.release(tls());
        address(new Listen(null, null, false));
    }

    public ModelLookup modelLookup() {
        return new ModelLookup(
                loop,
                new JsonLimits(
                        config.limits().maxBodyBytes(),
                        config.limits().maxJsonDepth(),
                        new MemoryBudget(config.limits().maxMemoryBytes())));
    }

    private InetSocketAddress address(Listen listen) {
        ServerConfig settings = config.server();
        String host = requireNonNullElse(listen.host(), settings.host());
        InetSocketAddress address = new InetSocketAddress(host, requireNonNullElse(listen.port(), settings.port()));
        if (address.isUnresolved()) {
            throw new ConfigException("The host \"" + host + "\" is not an address of this machine");
        }
        if (!needsKeys && !address.getAddress().isLoopbackAddress() && !listen.allowAnonymous()) {
            throw new ConfigException("On " + host + ", anyone who reaches the port could call every tool. "
                    + "Add \"keys\" to the config, listen on 127.0.0.1, or accept that with --allow-anonymous");
        }
        return address;
    }

    private @Nullable SslContext tls() {
        ServerConfig.Tls files = config.server().tls();
        if (files == null) {
            return null;
        }
        try {
            return ServerTls.context(files.certFile(), files.keyFile());
        } catch (SSLException | IllegalArgumentException e) {
            throw new ConfigException("server.tls: " + e.getMessage() + "; give PEM files, with the key in PKCS #8");
        }
    }

    /** Serves one host on standard input and output until it has gone. */
    public void serveStdio() {
        PrintStream protocol = System.out;
        System.setOut(System.err);
        try {
            serve(Scope.ALL, System.in, new FileOutputStream(FileDescriptor.out));
        } finally {
            System.setOut(protocol);
        }
    }

    /** Serves one host, which sees the catalog through {@code scope}, on a pair of streams until it has gone. */
    public void serve(Scope scope, InputStream in, OutputStream out) {
        loop.await(() -> parts.hosts.serveStdio(scope, in, out));
    }

    /** Stops taking calls, lets those in flight finish, and then ends every connection and child. */
    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            loop.await(parts::shutDown);
            loop.close();
            ReferenceCountUtil.release(tls);
        }
    }
}
