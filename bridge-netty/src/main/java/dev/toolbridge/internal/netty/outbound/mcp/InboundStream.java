package dev.toolbridge.internal.netty.outbound.mcp;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.adapters.mcp.McpHeaders;
import dev.toolbridge.internal.adapters.mcp.RequestId;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.adapters.mcp.client.McpTransport;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.InsufficientMemoryException;
import dev.toolbridge.internal.netty.net.MediaTypes;
import dev.toolbridge.internal.netty.net.OrderedParser;
import dev.toolbridge.internal.netty.net.client.ClientRequest;
import dev.toolbridge.internal.netty.net.client.ClientResponse;
import dev.toolbridge.internal.netty.net.client.ResponseCollector;
import dev.toolbridge.internal.netty.net.client.ResponseHandler;
import dev.toolbridge.internal.netty.net.client.SseDecoder;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpStatusClass;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * What a Streamable HTTP server sends for one request, or of its own accord, over as many HTTP responses as it takes:
 * a handshake-era stream that breaks is resumed with {@code Last-Event-ID}.
 */
final class InboundStream implements ResponseHandler {
    private static final Duration DEFAULT_RETRY = Duration.ofMillis(500);
    private static final Duration MIN_RETRY = Duration.ofMillis(10);
    private static final Duration MAX_RETRY = Duration.ofSeconds(30);
    /** How long an answered stream may take to end, so that its connection can be used again. */
    private static final Duration END_TIMEOUT = Duration.ofSeconds(1);

    private static final int MAX_FAILED_RESUMPTIONS = 3;

    /** What a stream is for. */
    sealed interface Purpose {}

    /** {@code headers} are those that the request has beside the session's. */
    record Answering(RpcMessage.Request message, Map<String, String> headers) implements Purpose {}

    record Standalone() implements Purpose {}

    /** How the current HTTP response is being read. */
    private sealed interface ResponseState {}

    /** Its head has not come, or the rest of it is of no use. */
    private record NotReading() implements ResponseState {}

    private record ReadingEvents(SseDecoder decoder) implements ResponseState {}

    private record ReadingWhole(ResponseCollector collector) implements ResponseState {}

    private final StreamableHttpTransport transport;
    private final RemoteServer remote;
    private final McpTransport.TransportListener listener;
    private final Purpose purpose;
    private final OrderedParser parser;

    private final CompletableFuture<Void> done = new CompletableFuture<>();
    private Runnable abortTransfer = () -> {};
    private Loop.Timer timer = Loop.Timer.NONE;
    private ResponseState state = new NotReading();
    private @Nullable String lastEventId;
    private Duration retry = DEFAULT_RETRY;
    private boolean everStreamed;
    private int failures;

    InboundStream(
            StreamableHttpTransport transport,
            RemoteServer remote,
            McpTransport.TransportListener listener,
            Purpose purpose) {
        this.transport = transport;
        this.remote = remote;
        this.listener = listener;
        this.purpose = purpose;
        this.parser = remote.parser(listener, this::received);
    }

    /** The future fails if the request's answer can no longer come. */
    CompletableFuture<Void> open(ClientRequest outbound) {
        state = new NotReading();
        abortTransfer = transport.client().send(outbound, this)::abort;
        return done;
    }

    void reopen() {
        ClientRequest get = transport.request(HttpMethod.GET).header(HttpHeaderNames.ACCEPT, MediaTypes.EVENT_STREAM);
        open(lastEventId == null ? get : get.header(McpHeaders.LAST_EVENT_ID, lastEventId));
    }

    void stop() {
        done.complete(null);
        timer.cancel();
        abortTransfer.run();
    }

    @Override
    public void head(HttpResponse head) {
        boolean success = head.status().codeClass() == HttpStatusClass.SUCCESS;
        if (purpose instanceof Answering request && !everStreamed) {
            transport.responded(request, head);
        }
        if (!success || !MediaTypes.of(head.headers()).equals(MediaTypes.EVENT_STREAM)) {
            ResponseCollector whole = new ResponseCollector(remote.limits());
            state = new ReadingWhole(whole);
            whole.head(head);
            return;
        }
        state = new ReadingEvents(new SseDecoder(remote.limits(), this::event));
        everStreamed = true;
        failures = 0;
        if (isStandalone() && lastEventId == null) {
            listener.missedNotifications();
        }
    }

    @Override
    public void data(ByteBuf piece) {
        if (state instanceof ReadingWhole whole) {
            whole.collector().data(piece);
        } else if (state instanceof ReadingEvents events) {
            try {
                events.decoder().feed(piece);
            } catch (CallException tooLarge) {
                // Resuming would only fetch the same event again.
                state = new NotReading();
                lastEventId = null;
                throw tooLarge;
            }
        }
    }

    private void event(String type, byte[] data) {
        if (type.equals("message") && !done.isDone()) {
            parser.add(data);
        }
    }

    private void received(JsonNode json) {
        if (done.isDone()) {
            return;
        }
        listener.received(
                json, purpose instanceof Answering request ? request.message().id() : null);
        if (answers(json) && done.complete(null)) {
            timer = remote.loop().schedule(END_TIMEOUT, this::stop);
        }
    }

    private boolean answers(JsonNode json) {
        RequestId id = RequestId.from(json.get("id"));
        return purpose instanceof Answering request
                && !json.has("method")
                && (id == null
                        ? json.has("error")
                        : id.minted() == request.message().id().minted());
    }

    @Override
    public long buffered() {
        if (state instanceof ReadingEvents events) {
            return events.decoder().buffered();
        }
        return state instanceof ReadingWhole whole ? whole.collector().buffered() : 0;
    }

    private boolean isStandalone() {
        return purpose instanceof Standalone;
    }

    @Override
    public void end() {
        parser.afterPending(this::ended);
    }

    private void ended() {
        timer.cancel();
        if (!(state instanceof ReadingWhole whole)) {
            broke(lost("it ended its stream without an answer"));
            return;
        }
        whole.collector().end();
        ClientResponse reply = whole.collector().reply().join();
        if (!reply.isSuccess() && transport.endsSession(reply) && (!isStandalone() || everStreamed)) {
            listener.stale(transport.whySessionEnded());
            fail(new CallException(
                    everStreamed ? CallException.Kind.LOST : CallException.Kind.UNAVAILABLE,
                    transport.whySessionEnded()));
        } else if (purpose instanceof Answering request && !everStreamed) {
            replied(reply, request.message().id());
        } else if (reply.status() >= 500 || reply.status() == 409 || (isStandalone() && lastEventId != null)) {
            // Perhaps the server has not yet noticed that the last connection is gone, or has forgotten the event.
            failures++;
            lastEventId = isStandalone() ? null : lastEventId;
            broke(RemoteServer.refusal(reply));
        } else {
            // For the standalone stream, this is a server that has none.
            fail(RemoteServer.refusal(reply));
        }
    }

    private void replied(ClientResponse reply, RequestId id) {
        remote.limits().parse(remote.loop(), reply.body()).whenComplete((json, failure) -> {
            boolean denied = reply.status() == 401 || reply.status() == 403;
            if (failure == null && reply.isSuccess()) {
                listener.received(json, id);
            } else if (failure == null && !denied && json.path("error").has("code") && json.has("jsonrpc")) {
                // The error is about this request, whatever id the server put on it.
                listener.received(Json.without(json, "id"), id);
            }
            // Has no effect on a request that was just answered.
            if (!reply.isSuccess()) {
                fail(RemoteServer.refusal(reply));
            } else if (failure != null && Futures.unwrap(failure) instanceof InsufficientMemoryException full) {
                fail(CallException.insufficientMemory("its reply", full));
            } else {
                fail(lost(
                        failure == null
                                ? "its reply did not answer the request"
                                : "its reply is not JSON: "
                                        + Futures.unwrap(failure).getMessage()));
            }
        });
    }

    @Override
    public void failed(CallException cause) {
        parser.afterPending(() -> transferFailed(cause));
    }

    private void transferFailed(CallException cause) {
        boolean unreachable = cause.kind() == CallException.Kind.UNAVAILABLE;
        if (unreachable && (isStandalone() || !everStreamed)) {
            // It may come back as another server, so the connection starts afresh.
            listener.stale(cause.getMessage());
            fail(cause);
        } else if (cause.kind() == CallException.Kind.INSUFFICIENT_MEMORY && !isStandalone()) {
            fail(cause);
        } else if (cause.kind() == CallException.Kind.REFUSED && !everStreamed) {
            // It wants other credentials. A stream that has been open is tried again, since a login may come.
            fail(cause);
        } else {
            failures += state instanceof ReadingEvents ? 0 : 1;
            broke(lost(cause.getMessage()));
        }
    }

    private void broke(CallException cause) {
        if (state instanceof ReadingEvents reading) {
            SseDecoder events = reading.decoder();
            lastEventId = events.lastEventId() != null ? events.lastEventId() : lastEventId;
            retry = requireNonNullElse(events.retry(), retry);
        }
        boolean resumable = isStandalone()
                || (lastEventId != null && !transport.isStateless() && failures < MAX_FAILED_RESUMPTIONS);
        if (done.isDone() || !resumable) {
            fail(cause);
            return;
        }
        Duration backoff = Collections.max(List.of(retry, MIN_RETRY)).multipliedBy(1L << Math.min(failures, 10));
        timer = remote.loop()
                .schedule(failures == 0 ? backoff : Collections.min(List.of(backoff, MAX_RETRY)), this::reopen);
    }

    private void fail(CallException cause) {
        done.completeExceptionally(cause);
    }

    private static CallException lost(String reason) {
        return new CallException(CallException.Kind.LOST, reason);
    }
}
