package dev.toolbridge.internal.conformance.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.function.Function.identity;

import dev.toolbridge.internal.conformance.check.Failed;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.net.http.HttpHeaders;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A blocking WebSocket client, with messages of a bounded length. It is of use only if its head's status is 101. */
public final class Socket implements AutoCloseable {
    private static final int SWITCHING_PROTOCOLS = 101;
    private static final long LAST_WORDS_MILLIS = 1_000;

    private final Duration timeout;
    private final Reply head;
    private final @Nullable WebSocket socket;
    private final CompletableFuture<String> end = new CompletableFuture<>();
    private final Inbox<String> inbox = new Inbox<>(this::pull);
    private volatile CompletableFuture<String> awaited = new CompletableFuture<>();

    /** Throws {@link Failed} if no HTTP response comes. */
    Socket(WebSocket.Builder builder, URI url, Duration timeout) {
        this.timeout = timeout;
        WebSocket opened = null;
        Reply reply = new Reply(SWITCHING_PROTOCOLS, HttpHeaders.of(Map.of(), (name, value) -> true), "", List.of());
        try {
            opened = builder.connectTimeout(timeout)
                    .buildAsync(url, new Receiver())
                    .join();
        } catch (CompletionException e) {
            if (!(e.getCause() instanceof WebSocketHandshakeException refusal)
                    || refusal.getResponse().statusCode() == SWITCHING_PROTOCOLS) {
                throw Http.failure(e, url, timeout);
            }
            reply = Reply.headOf(refusal.getResponse());
        }
        this.socket = opened;
        this.head = reply;
    }

    public Reply head() {
        return head;
    }

    public boolean isOpen() {
        return socket != null;
    }

    /** A message that cannot be sent shows as the connection's end, after whatever came before that. */
    public void send(String text) {
        if (socket != null) {
            socket.sendText(text, true)
                    .orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
                    .exceptionally(failure -> socket)
                    .join();
        }
    }

    /** Null once {@code wait} has passed. Throws {@link Failed} at the connection's end. */
    public @Nullable String next(Duration wait) {
        return inbox.next(wait);
    }

    @Override
    public void close() {
        if (socket != null) {
            socket.sendClose(WebSocket.NORMAL_CLOSURE, "")
                    .orTimeout(LAST_WORDS_MILLIS, TimeUnit.MILLISECONDS)
                    .exceptionally(failure -> socket)
                    .join()
                    .abort();
        }
    }

    private CompletableFuture<String> pull() {
        awaited = new CompletableFuture<>();
        CompletableFuture<String> next = awaited.applyToEither(end, identity());
        if (socket != null) {
            socket.request(1);
        }
        return next;
    }

    private final class Receiver implements WebSocket.Listener {
        private final ByteArrayOutputStream message = new ByteArrayOutputStream();

        @Override
        public void onOpen(WebSocket from) {
            // Nothing is asked for until someone waits for it.
        }

        @Override
        public @Nullable CompletionStage<?> onText(WebSocket from, CharSequence piece, boolean last) {
            return onBinary(from, ByteBuffer.wrap(piece.toString().getBytes(UTF_8)), last);
        }

        @Override
        public @Nullable CompletionStage<?> onBinary(WebSocket from, ByteBuffer piece, boolean last) {
            byte[] bytes = new byte[piece.remaining()];
            piece.get(bytes);
            message.writeBytes(bytes);
            if (message.size() > Lines.MAX_LENGTH) {
                end.completeExceptionally(new Failed("a message is longer than " + Lines.MAX_LENGTH + " bytes"));
            } else if (last) {
                String text = message.toString(UTF_8);
                message.reset();
                awaited.complete(text);
            } else {
                from.request(1);
            }
            return null;
        }

        @Override
        public @Nullable CompletionStage<?> onClose(WebSocket from, int status, String reason) {
            end.completeExceptionally(
                    new Failed(("the server closed the WebSocket with status " + status + " " + reason).strip()));
            return null;
        }

        @Override
        public void onError(WebSocket from, Throwable error) {
            end.completeExceptionally(new Failed("the WebSocket broke: " + error.getMessage()));
        }
    }
}
