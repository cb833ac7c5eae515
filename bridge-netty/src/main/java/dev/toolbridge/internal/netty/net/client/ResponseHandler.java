package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.call.CallException;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpResponse;

/** Takes one response on the loop: its head, pieces of its body, then its end. A failure may come at any point instead. */
public interface ResponseHandler {
    /** Like {@link #data}, may throw a {@link CallException} to give the response up; {@link #failed} then gets it. */
    void head(HttpResponse head);

    /** The buffer is only valid during the call. */
    void data(ByteBuf piece);

    /** How many bytes of the response it is holding on to. The client reserves them, or gives the response up. */
    long buffered();

    void end();

    /** Kind {@code UNAVAILABLE} means that nothing was sent. */
    void failed(CallException cause);
}
