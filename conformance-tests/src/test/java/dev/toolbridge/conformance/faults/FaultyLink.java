package dev.toolbridge.conformance.faults;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A TCP relay on loopback that can be told to spoil the next thing that comes back through it. */
final class FaultyLink implements AutoCloseable {
    enum Fault {
        /** Passes on half, and closes. */
        CUT,
        /** Passes on half, and then nothing more until the link is healed or a call's timeout has passed. */
        STALL
    }

    private static final int STALL_MILLIS = 3_500;

    private final ServerSocket listener = new ServerSocket(0, 1024, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Queue<Fault> due = new ConcurrentLinkedQueue<>();
    private final Queue<Socket> stalled = new ConcurrentLinkedQueue<>();

    FaultyLink(int targetPort) throws IOException {
        threads.submit(() -> {
            while (true) {
                Socket near = listener.accept();
                Socket far = new Socket(InetAddress.getLoopbackAddress(), targetPort);
                threads.submit(() -> pump(near, far, new ArrayDeque<>()));
                threads.submit(() -> pump(far, near, due));
            }
        });
    }

    String url(String scheme, String path) {
        return scheme + "://127.0.0.1:" + listener.getLocalPort() + path;
    }

    void inject(Fault fault) {
        due.add(fault);
    }

    /** Breaks the stalled connections, as a network does in the end, and drops the faults that are still due. */
    void heal() throws IOException {
        due.clear();
        for (Socket socket = stalled.poll(); socket != null; socket = stalled.poll()) {
            socket.close();
        }
    }

    private long pump(Socket from, Socket to, Queue<Fault> faults) throws IOException, InterruptedException {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] buffer = new byte[16 * 1024];
            for (int length = from.getInputStream().read(buffer);
                    length >= 0;
                    length = from.getInputStream().read(buffer)) {
                Fault fault = faults.poll();
                to.getOutputStream().write(buffer, 0, fault == null ? length : length / 2);
                if (fault == Fault.STALL) {
                    stalled.add(to);
                    Thread.sleep(STALL_MILLIS);
                    break;
                } else if (fault == Fault.CUT) {
                    break;
                }
            }
            return 0;
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        threads.shutdownNow();
    }
}
