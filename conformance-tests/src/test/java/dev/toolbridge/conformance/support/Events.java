package dev.toolbridge.conformance.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;

/** A response that is read as it arrives: each server-sent event, or a JSON body as one. */
public final class Events implements AutoCloseable {
    private final CompletableFuture<HttpResponse<InputStream>> response;
    private final List<String> lines = new CopyOnWriteArrayList<>();
    private final Thread reader;

    /** {@code listener} takes each event's type and data. */
    public Events(HttpRequest request, BiConsumer<String, String> listener) {
        response = Web.CLIENT.sendAsync(request, HttpResponse.BodyHandlers.ofInputStream());
        reader = new Thread(() -> read(listener));
        reader.setDaemon(true);
        reader.start();
    }

    private void read(BiConsumer<String, String> listener) {
        String type = "message";
        try (BufferedReader body =
                new BufferedReader(new InputStreamReader(response.join().body(), UTF_8))) {
            for (String line = body.readLine(); line != null; line = body.readLine()) {
                lines.add(line);
                if (line.startsWith("event: ")) {
                    type = line.substring(7);
                } else if (line.startsWith("data: ") && line.length() > 6) {
                    listener.accept(type, line.substring(6));
                } else if (line.startsWith("{") || line.startsWith("[")) {
                    listener.accept(type, line);
                }
            }
        } catch (IOException | CompletionException | CancellationException e) {
            lines.add("(broken off)");
        }
    }

    public int status() {
        return response.join().statusCode();
    }

    public String header(String name) {
        return response.join().headers().firstValue(name).orElse(null);
    }

    public List<String> lines() {
        return List.copyOf(lines);
    }

    /** The ids of the events so far. */
    public List<String> ids() {
        return lines.stream()
                .filter(line -> line.startsWith("id: "))
                .map(line -> line.substring(4))
                .toList();
    }

    public boolean hasEnded() {
        return !reader.isAlive();
    }

    /** Closes the connection. */
    @Override
    public void close() {
        if (!response.cancel(true) && !response.isCompletedExceptionally()) {
            try {
                response.join().body().close();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
