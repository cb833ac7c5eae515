package dev.toolbridge.conformance.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.conformance.support.RawHttp;
import dev.toolbridge.conformance.support.Waiting;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.Map;
import java.util.TreeMap;

/**
 * A kept-alive HTTP connection. It is a plain socket, so that a closed connection is the bridge's doing and not that of
 * a client's pool, and so that a million calls cost little.
 */
final class Connection implements AutoCloseable {
    record Response(int status, Map<String, String> headers, String body) {}

    private final Socket socket;
    private final InputStream in;

    Connection(int port) {
        try {
            socket = new Socket(InetAddress.getLoopbackAddress(), port);
            socket.setTcpNoDelay(true);
            socket.setSoTimeout((int) Waiting.TIMEOUT.toMillis());
            in = new BufferedInputStream(socket.getInputStream());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Connection post(String path, Object body, String... headerLines) {
        return write(RawHttp.postText(path, body.toString(), headerLines));
    }

    Connection get(String path, String headerLine) {
        return write("GET " + path + " HTTP/1.1\r\nHost: localhost\r\n" + headerLine + "\r\n\r\n");
    }

    private Connection write(String request) {
        try {
            RawHttp.write(socket, request);
            return this;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Response read() {
        try {
            int status = Integer.parseInt(line().split(" ", 3)[1]);
            Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
            for (String line = line(); !line.isEmpty(); line = line()) {
                int colon = line.indexOf(':');
                headers.put(line.substring(0, colon), line.substring(colon + 1).strip());
            }
            String length = headers.get("Content-Length");
            return new Response(
                    status,
                    headers,
                    new String(length == null ? chunks() : in.readNBytes(Integer.parseInt(length)), UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException("A request got no whole answer", e);
        }
    }

    private byte[] chunks() throws IOException {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        int length;
        do {
            length = Integer.parseInt(line(), 16);
            body.write(in.readNBytes(length));
            line();
        } while (length > 0);
        return body.toByteArray();
    }

    private String line() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new EOFException();
            }
            line.append((char) next);
        }
        return line.toString().strip();
    }

    boolean hasUnread() throws IOException {
        return in.available() > 0;
    }

    @Override
    public void close() {
        try {
            socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
