package dev.toolbridge.internal.netty.net.client;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.netty.net.ByteCollector;
import dev.toolbridge.internal.netty.net.JsonLimits;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpResponse;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Gathers a response into a {@link ClientResponse}, within the size limit. */
public final class ResponseCollector implements ResponseHandler {
    private final CompletableFuture<ClientResponse> reply = new CompletableFuture<>();
    private final ByteCollector body = new ByteCollector();
    private final JsonLimits limits;
    private @Nullable HttpResponse head;

    public ResponseCollector(JsonLimits limits) {
        this.limits = limits;
    }

    public CompletableFuture<ClientResponse> reply() {
        return reply;
    }

    @Override
    public void head(HttpResponse received) {
        head = received;
    }

    @Override
    public void data(ByteBuf piece) {
        if ((long) body.size() + piece.readableBytes() > limits.maxBytes()) {
            throw new CallException(CallException.Kind.LOST, "the reply is " + limits.tooLarge());
        }
        body.add(piece);
    }

    @Override
    public long buffered() {
        return body.size();
    }

    @Override
    public void end() {
        reply.complete(new ClientResponse(requireNonNull(head), body.take()));
    }

    @Override
    public void failed(CallException cause) {
        reply.completeExceptionally(cause);
    }
}
