package dev.toolbridge.conformance.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** What a bridge's process still holds, seen from outside it. Linux only. */
record Leftovers(TestBridge bridge) {
    private static final String ESTABLISHED = "01";
    private static final List<String> CALL_CLASSES = List.of(
            "dev.toolbridge.internal.core.call.TimedCall",
            "dev.toolbridge.internal.core.pipeline.Invocation",
            "dev.toolbridge.internal.core.turn.TurnRun",
            "dev.toolbridge.internal.core.toolloop.ToolLoop",
            "dev.toolbridge.internal.core.question.PendingQuestion",
            "dev.toolbridge.internal.adapters.mcp.server.StatelessCall",
            "dev.toolbridge.internal.adapters.mcp.server.SessionRequest");

    /** The live objects that stand for a call, by class. */
    List<String> objectsOfCalls() {
        // A class that was renamed would never be found.
        assertThat(CALL_CLASSES)
                .allMatch(name -> getClass().getResource("/" + name.replace('.', '/') + ".class") != null);
        return histogram()
                .filter(line -> CALL_CLASSES.stream().anyMatch(name -> line.endsWith(" " + name)))
                .toList();
    }

    /** In bytes. */
    long liveHeap() {
        String total =
                histogram().filter(line -> line.startsWith("Total")).findFirst().orElseThrow();
        return Long.parseLong(total.substring(total.lastIndexOf(' ') + 1));
    }

    /** It follows a full collection, and is kept in a file for whoever hunts a leak. */
    private Stream<String> histogram() {
        String jcmd = Path.of(Checkout.JAVA).resolveSibling("jcmd").toString();
        String histogram = Run.of(
                        List.of(
                                jcmd,
                                "-J-XX:TieredStopAtLevel=1",
                                String.valueOf(bridge.process().pid()),
                                "GC.class_histogram"),
                        "")
                .out();
        assertThat(histogram).contains("dev.toolbridge.internal.core.pipeline.Pipeline");
        try {
            Files.writeString(
                    Checkout.scratch().resolve("histogram-" + bridge.process().pid()), histogram);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return histogram.lines();
    }

    /** Its pipes and sockets, less the connections that clients are keeping open. */
    long descriptors() {
        try {
            return descriptors(bridge.process().pid(), bridge.url("").getPort());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static long descriptors(long pid, int port) throws IOException {
        Set<String> keptByClients = new HashSet<>();
        for (Path table : List.of(Path.of("/proc/net/tcp"), Path.of("/proc/net/tcp6"))) {
            for (String line : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
                String[] fields = line.strip().split("\\s+", -1);
                if (fields[1].endsWith(":%04X".formatted(port)) && fields[3].equals(ESTABLISHED)) {
                    keptByClients.add("socket:[" + fields[9] + "]");
                }
            }
        }
        try (Stream<Path> open = Files.list(Path.of("/proc/" + pid + "/fd"))) {
            return open.map(Leftovers::target)
                    .filter(target -> target.matches("(pipe|socket):.*") && !keptByClients.contains(target))
                    .count();
        }
    }

    private static String target(Path descriptor) {
        try {
            return Files.readSymbolicLink(descriptor).toString();
        } catch (IOException closedMeanwhile) {
            return "";
        }
    }
}
