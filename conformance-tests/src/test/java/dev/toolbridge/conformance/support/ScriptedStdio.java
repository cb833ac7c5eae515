package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * A {@link ScriptedServer} over stdio. A JVM for each would cost most of the suite's time, so the child that the bridge
 * starts is usually a shell, which relays its standard input and output to a server in this JVM.
 */
final class ScriptedStdio {
    private static final int CRASHED = 3;
    private static final String END_OF_INPUT = "end of input";

    /** It first sends its pid and arguments, then its variables and an empty line. It exits once the server hangs up. */
    private static final String RELAY = """
            exec 3<>"/dev/tcp/127.0.0.1/$0"
            { echo $$ "$@"; env; echo; cat; echo; echo %s; } <&0 >&3 2>/dev/null &
            cat <&3 2>/dev/null
            exit %d""".formatted(END_OF_INPUT, CRASHED);

    /** The process that a server runs in, or seems to. */
    record Child(long pid, Map<String, String> variables, PrintStream out, Runnable crash) {
        void send(JsonNode message) {
            out.writeBytes((message + "\n").getBytes(UTF_8));
        }
    }

    private ScriptedStdio() {}

    static List<String> relayed(String... quirks) {
        return Stream.concat(Stream.of("bash", "--norc", "-c", RELAY, String.valueOf(Listener.PORT)), Stream.of(quirks))
                .toList();
    }

    /** Serves as a process of its own. */
    public static void main(String[] quirks) throws IOException, InterruptedException {
        boolean stubborn = List.of(quirks).contains("stubborn");
        if (stubborn) {
            Runtime.getRuntime().addShutdownHook(new Thread(() -> new Semaphore(0).acquireUninterruptibly()));
        }
        PrintStream out = new PrintStream(new FileOutputStream(FileDescriptor.out), true, UTF_8);
        Child child = new Child(
                ProcessHandle.current().pid(),
                System.getenv(),
                out,
                () -> Runtime.getRuntime().halt(CRASHED));
        serve(child, List.of(quirks), new BufferedReader(new InputStreamReader(System.in, UTF_8)));
        if (stubborn) {
            new CountDownLatch(1).await();
        }
    }

    private static void serve(Child child, List<String> quirks, BufferedReader in) throws IOException {
        ScriptedServer server =
                new ScriptedServer(child.variables().getOrDefault("LABEL", "scripted"), child::send, child);
        if (quirks.contains("banner")) {
            child.out().println("warming cache...\n\n{\"level\":\"info\"}\n[1, 2");
        }
        for (String line = in.readLine(); line != null && !line.equals(END_OF_INPUT); line = in.readLine()) {
            boolean probe = line.contains("server/discover");
            if (probe && quirks.contains("dies-of-probe")) {
                child.crash().run();
            } else if (!line.isEmpty() && !quirks.contains("mute") && !(probe && quirks.contains("ignores-probe"))) {
                server.receive(line, child::send);
            }
        }
    }

    private static final class Listener {
        static final int PORT = start();

        private static int start() {
            try {
                ServerSocket listener = new ServerSocket(0, 128, InetAddress.getLoopbackAddress());
                inBackground(() -> acceptAll(listener));
                return listener.getLocalPort();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        private static void acceptAll(ServerSocket listener) {
            try {
                while (true) {
                    Socket relay = listener.accept();
                    inBackground(() -> serveRelay(relay));
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        private static void serveRelay(Socket relay) {
            try (relay) {
                relay.setTcpNoDelay(true);
                BufferedReader in = new BufferedReader(new InputStreamReader(relay.getInputStream(), UTF_8));
                List<String> head =
                        in.lines().takeWhile(line -> !line.isEmpty()).toList();
                if (head.isEmpty()) {
                    return;
                }
                List<String> words = List.of(head.get(0).split(" "));
                Map<String, String> variables = new TreeMap<>();
                head.stream()
                        .map(line -> line.split("=", 2))
                        .filter(pair -> pair.length == 2)
                        .forEach(pair -> variables.put(pair[0], pair[1]));
                PrintStream out = new PrintStream(new BufferedOutputStream(relay.getOutputStream()), true, UTF_8);
                serve(new Child(Long.parseLong(words.get(0)), variables, out, out::close), words, in);
            } catch (IOException | UncheckedIOException ended) {
                // The relay was killed, or the server has crashed as it was told to.
            }
        }

        private static void inBackground(Runnable work) {
            Thread thread = new Thread(work, "scripted-stdio");
            thread.setDaemon(true);
            thread.start();
        }
    }
}
