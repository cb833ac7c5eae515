package dev.toolbridge.internal.netty.outbound.providers;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.net.client.Credentials;
import io.netty.handler.codec.http.HttpResponse;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A bearer token in a file that something else keeps fresh. Belongs to the loop. */
final class BearerTokenFile implements Credentials {
    private static final Duration MAX_AGE = Duration.ofSeconds(10);
    private static final int MAX_BYTES = 64 * 1024;
    private static final String SCHEME = "Bearer ";

    /** {@code problem} is empty if there is a token. */
    private record Reading(String token, String problem) {
        String header() {
            return token.isEmpty() ? "" : SCHEME + token;
        }
    }

    private final Loop loop;
    private final Path file;
    private @Nullable CompletableFuture<Reading> latest;
    private long readAt;
    private String token = "";

    BearerTokenFile(Loop loop, Path file) {
        this.loop = loop;
        this.file = file;
    }

    @Override
    public CompletableFuture<String> authorization() {
        CompletableFuture<Reading> known = latest;
        boolean fresh = known != null && loop.nanoTime() - readAt < MAX_AGE.toNanos();
        return (known != null && fresh ? known : readAgain()).thenApply(Reading::header);
    }

    /** A refused request is sent once more if the file has changed. */
    @Override
    public @Nullable CompletableFuture<?> review(HttpResponse response, String sent, int repeats) {
        if (response.status().code() != 401 || repeats > 0) {
            return null;
        }
        return readAgain().thenAccept(reading -> {
            if (!reading.problem().isEmpty() || reading.header().equals(sent)) {
                throw new CallException(
                        CallException.Kind.REFUSED,
                        "it answered 401, and its \"tokenFile\" "
                                + (reading.problem().isEmpty() ? "has no newer token" : reading.problem()));
            }
        });
    }

    String redact(String text) {
        return token.isEmpty() ? text : text.replace(token, "[redacted]");
    }

    private CompletableFuture<Reading> readAgain() {
        readAt = loop.nanoTime();
        CompletableFuture<Reading> reading = loop.offload(this::read)
                .exceptionally(failure -> new Reading("", "cannot be read"))
                .thenApply(read -> {
                    token = read.token();
                    return read;
                });
        latest = reading;
        return reading;
    }

    private Reading read() throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MAX_BYTES);
            // Windows PowerShell redirects in UTF-16.
            boolean wide = bytes.length > 1 && (bytes[0] & 0xFE) == 0xFE;
            String text = new String(bytes, wide ? StandardCharsets.UTF_16 : UTF_8)
                    .replace("\uFEFF", "")
                    .strip();
            return !text.isEmpty() && text.chars().allMatch(c -> c > ' ' && c <= '~')
                    ? new Reading(text, "")
                    : new Reading("", "does not hold one token");
        }
    }
}
