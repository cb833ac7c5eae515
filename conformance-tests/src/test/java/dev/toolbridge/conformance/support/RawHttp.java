package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.util.Arrays;
import java.util.stream.Collectors;

/** HTTP written by hand, for what a well-behaved client would not do. */
public final class RawHttp {
    private RawHttp() {}

    public static Socket connect(URI url) throws IOException {
        Socket socket = new Socket();
        socket.setReceiveBufferSize(4096);
        socket.setSoTimeout((int) Waiting.TIMEOUT.toMillis());
        socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), url.getPort()));
        return socket;
    }

    /** Sends a POST with whole header lines, and leaves the answer unread. */
    public static Socket post(URI url, String body, String... headerLines) throws IOException {
        Socket socket = connect(url);
        write(socket, postText(url.getPath(), body, headerLines));
        return socket;
    }

    public static String postText(String target, String body, String... headerLines) {
        return "POST " + target + " HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
                + Arrays.stream(headerLines).map(line -> line + "\r\n").collect(Collectors.joining())
                + "Content-Length: " + body.getBytes(UTF_8).length + "\r\n\r\n" + body;
    }

    public static void write(Socket socket, String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(UTF_8));
    }

    /** Reads up to and including {@code marker}, or to the end of the stream. */
    public static String readUntil(Socket socket, String marker) throws IOException {
        StringBuilder text = new StringBuilder();
        while (text.indexOf(marker, Math.max(0, text.length() - marker.length())) < 0) {
            int next = socket.getInputStream().read();
            if (next < 0) {
                break;
            }
            text.append((char) next);
        }
        return text.toString();
    }

    /** Sends {@code request} as it is, and returns the status of the answer. */
    public static int status(URI url, String request) throws IOException {
        try (Socket socket = connect(url)) {
            write(socket, request);
            return Integer.parseInt(readUntil(socket, "\r\n").split(" ", 3)[1]);
        }
    }
}
