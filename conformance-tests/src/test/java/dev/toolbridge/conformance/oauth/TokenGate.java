package dev.toolbridge.conformance.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Stands before an MCP server of any transport, and lets a request or a WebSocket through only with a good token. */
final class TokenGate implements AutoCloseable {
    private static final Pattern BEARER = Pattern.compile("(?i)\r\nauthorization: Bearer (\\S+)");

    private static final Pattern LENGTH = Pattern.compile("(?i)\r\ncontent-length: (\\d+)");

    final AtomicInteger refusals = new AtomicInteger();
    /** Other requests always take "read": the bridge lists tools in the background, at times that no test controls. */
    volatile String scopeOfCalls = "read";

    private final StandInAuthority authority;
    private final int serverPort;
    private final ServerSocket port;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();

    TokenGate(StandInAuthority authority, int serverPort) {
        this.authority = authority;
        this.serverPort = serverPort;
        try {
            port = new ServerSocket(0, 200, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        authority.resource = url("");
        threads.submit(() -> {
            while (true) {
                Socket client = port.accept();
                threads.submit(() -> serve(client));
            }
        });
    }

    String url(String path) {
        return (path.equals("/ws") ? "ws" : "http") + "://127.0.0.1:" + port.getLocalPort() + path;
    }

    private Void serve(Socket client) throws IOException {
        sockets.add(client);
        try (client) {
            InputStream in = client.getInputStream();
            String head = readHead(in);
            Matcher bearer = BEARER.matcher(head);
            String scopes = bearer.find() ? authority.scopesOf(bearer.group(1)) : null;
            Matcher length = LENGTH.matcher(head);
            String body = new String(in.readNBytes(length.find() ? Integer.parseInt(length.group(1)) : 0), UTF_8);
            String requiredScope = body.contains("\"tools/call\"") ? scopeOfCalls : "read";
            if (scopes == null || !List.of(scopes.split(" ")).contains(requiredScope)) {
                refusals.incrementAndGet();

                client.getOutputStream()
                        .write(refusal(scopes == null ? null : requiredScope).getBytes(UTF_8));
                return null;
            }
            try (Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort)) {
                // One request to a connection, so that none gets past unseen.
                String end = head.startsWith("GET /ws") ? "\r\n" : "Connection: close\r\n\r\n";
                server.getOutputStream().write((head.substring(0, head.length() - 2) + end + body).getBytes(UTF_8));
                threads.submit(() -> {
                    try (server) {
                        return in.transferTo(server.getOutputStream());
                    }
                });
                server.getInputStream().transferTo(client.getOutputStream());
                return null;
            }
        } finally {
            sockets.remove(client);
        }
    }

    private static String readHead(InputStream in) throws IOException {
        StringBuilder head = new StringBuilder();
        while (head.indexOf("\r\n\r\n", Math.max(0, head.length() - 4)) < 0) {
            int next = in.read();
            if (next < 0) {
                throw new IOException("No request came");
            }
            head.append((char) next);
        }
        return head.toString();
    }

    private String refusal(String missingScope) {
        boolean forScope = missingScope != null;
        return "HTTP/1.1 " + (forScope ? "403 Forbidden" : "401 Unauthorized")
                + "\r\nWWW-Authenticate: Basic realm=\"a, Bearer scope=\\\"wrong\\\"\", Bearer resource_metadata="
                + authority.http.url("/resource")
                + (forScope ? ", error=\"insufficient_scope\", scope=\"" + missingScope + "\"" : "")
                + ", DPoP scope=\"wrong\"\r\nConnection: close\r\nContent-Length: 0\r\n\r\n";
    }

    /** Ends the streams and WebSockets that are open. */
    void hangUp() throws IOException {
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    @Override
    public void close() throws IOException {
        port.close();
        hangUp();
        threads.shutdownNow();
    }
}
