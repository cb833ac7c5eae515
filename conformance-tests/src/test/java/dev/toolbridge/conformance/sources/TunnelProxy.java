package dev.toolbridge.conformance.sources;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** An HTTPS proxy whose every tunnel leads to one port of this machine. Its password is "right". */
final class TunnelProxy implements AutoCloseable {
    private final ExecutorService threads = Executors.newCachedThreadPool();

    private final ServerSocket proxy = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());

    final List<String> heads = new CopyOnWriteArrayList<>();

    TunnelProxy(int targetPort) throws IOException {
        threads.submit(() -> {
            while (true) {
                Socket client = proxy.accept();
                threads.submit(() -> tunnel(client, targetPort));
            }
        });
    }

    private long tunnel(Socket client, int targetPort) throws IOException {
        StringBuilder head = new StringBuilder();
        while (head.indexOf("\r\n\r\n") < 0) {
            head.append((char) new DataInputStream(client.getInputStream()).readUnsignedByte());
        }
        heads.add(head.toString());
        boolean known = head.indexOf("Basic " + Base64.getEncoder().encodeToString("me:right".getBytes(UTF_8))) > 0;
        try (client;
                Socket server = new Socket(InetAddress.getLoopbackAddress(), targetPort)) {
            client.getOutputStream()
                    .write((known ? "HTTP/1.1 200 OK\r\n\r\n" : "HTTP/1.1 407 Who are you\r\nContent-Length: 0\r\n\r\n")
                            .getBytes(UTF_8));
            threads.submit(() -> server.getInputStream().transferTo(client.getOutputStream()));
            return client.getInputStream().transferTo(server.getOutputStream());
        }
    }

    String url(String password) {
        return "http://me:" + password + "@localhost:" + proxy.getLocalPort();
    }

    @Override
    public void close() throws IOException {
        proxy.close();
        threads.shutdownNow();
    }
}
