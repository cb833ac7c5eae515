package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import redis.embedded.core.ExecutableProvider;

/** A real Redis on loopback, which keeps nothing on disk, so that a restart empties it. */
public final class RedisProcess implements AutoCloseable {
    /** It has what a URL must escape, and what only a form would. */
    public static final String PASSWORD = "s3cret+p@ss/w:rd";

    private static final int CLUSTER_BUS_OFFSET = 10_000;
    private static final Path EXECUTABLE = executable();

    private final Path folder = Checkout.scratch();
    private final List<String> options;
    private final int port = freePort();
    private volatile Process process;

    /** Takes further options of {@code redis-server}. It is not started yet. */
    public RedisProcess(String... options) {
        this.options = List.of(options);
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    private static Path executable() {
        try {
            return Executables.make(
                    ExecutableProvider.newJarResourceProvider().get().toPath());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** One whose Cluster bus port is free too, and below those that outgoing connections take. */
    public static int freePort() {
        while (true) {
            int candidate = ThreadLocalRandom.current().nextInt(11_000, 21_000);
            if (isFree(candidate) && isFree(candidate + CLUSTER_BUS_OFFSET)) {
                return candidate;
            }
        }
    }

    private static boolean isFree(int port) {
        try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return socket.isBound();
        } catch (IOException taken) {
            return false;
        }
    }

    /** Does nothing if it is running. */
    public RedisProcess start() {
        if (process != null && process.isAlive()) {
            return this;
        }
        List<String> command = new ArrayList<>(List.of(EXECUTABLE.toString(), "--port", String.valueOf(port)));
        command.addAll(
                List.of("--bind", "127.0.0.1", "--save", "", "--requirepass", PASSWORD, "--masterauth", PASSWORD));
        command.addAll(options);
        Path log = folder.resolve("redis.log");
        try {
            process = new ProcessBuilder(command)
                    .directory(folder.toFile())
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile())
                    .start();
            Waiting.soon()
                    .until(() -> !process.isAlive() || Files.readString(log).contains("Ready to accept"));
            assertThat(process.isAlive()).as(Files.readString(log)).isTrue();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return this;
    }

    public int port() {
        return port;
    }

    public String url() {
        return "redis://:" + URLEncoder.encode(PASSWORD, UTF_8) + "@127.0.0.1:" + port;
    }

    /** Sends an inline command, and returns the answer as it came. */
    public String command(String line) {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            socket.setSoTimeout((int) Waiting.TIMEOUT.toMillis());
            socket.getOutputStream().write(("AUTH " + PASSWORD + "\r\n" + line + "\r\nQUIT\r\n").getBytes(UTF_8));
            String all = new String(socket.getInputStream().readAllBytes(), UTF_8);
            return all.substring("+OK\r\n".length(), all.length() - "\r\n+OK\r\n".length());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Kills it. It can be started again on the same port. */
    @Override
    public void close() {
        if (process != null) {
            process.destroyForcibly().onExit().join();
        }
    }
}
