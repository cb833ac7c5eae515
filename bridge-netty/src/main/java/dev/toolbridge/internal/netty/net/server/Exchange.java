package dev.toolbridge.internal.netty.net.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.netty.net.JsonLimits;
import dev.toolbridge.internal.netty.net.WebSocketMessages;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** One request and its one answer. Belongs to the loop. Answering after the peer has hung up does nothing. */
public final class Exchange {

    private static final int MAX_FORM_BYTES = 64 * 1024;

    private final HttpServer server;

    private final Channel channel;
    private final HttpRequest head;
    private final QueryStringDecoder target;
    private final ResponseWriter response;
    private final Cancellation hangUp = new Cancellation();
    private final RequestMemory memory;
    private Router.@Nullable Match match;
    /** Gives errors their shape, also where the path's source does not exist. */
    private @Nullable Endpoint route;

    private @Nullable HttpError objection;
    private boolean servable;
    private @Nullable CompletableFuture<Principal> principal;
    private byte[] body = {};

    Exchange(HttpServer server, ServerConnection connection, Channel channel, HttpRequest head) {
        this.server = server;

        this.channel = channel;
        this.head = head;
        this.memory = new RequestMemory(server.limits.budget());
        this.response = new ResponseWriter(server, connection, channel, head, memory);
        this.target = new QueryStringDecoder(head.uri());
    }

    /** Everything that can be refused from the head alone. */
    void route() {
        try {
            Router.Match found = server.router.find(target.rawPath());
            route = found.endpoint();
            match = server.router.requireSource(found);
        } catch (IllegalArgumentException e) {
            objection = malformedTarget();
        } catch (HttpError e) {
            objection = e;
        }
        // Whoever may not talk to the bridge learns nothing of its routes and sources either.
        server.guard.check(head.headers());
        server.guard.addCorsHeaders(head.headers(), response.headers);
        if (isPreflight()) {
            return;
        }
        principal = server.gatekeeper.identify(this);
        if (principal.isCompletedExceptionally()
                && (match == null || !match.endpoint().isOpen())) {
            principal.join();
        }
        // A token takes a while to check, and what is wrong with the request is told only to one that is good.
        if (principal.isDone()) {
            requireServable();
            servable = true;
        }
    }

    private Endpoint requireServable() {
        if (match == null) {
            throw requireNonNull(objection);
        }
        Set<HttpMethod> methods = match.endpoint().methods();
        if (!methods.contains(head.method())) {
            String allowed = methods.stream().map(HttpMethod::name).sorted().collect(Collectors.joining(", "));
            response.headers.set(HttpHeaderNames.ALLOW, allowed);
            throw new HttpError(405, "This route takes " + allowed);
        }
        if (head.method().equals(HttpMethod.POST) && match.endpoint().takesJson()) {
            RequestBody.requireJson(head);
        }
        return match.endpoint();
    }

    private boolean isPreflight() {
        return head.method().equals(HttpMethod.OPTIONS)
                && response.headers.contains(HttpHeaderNames.ACCESS_CONTROL_ALLOW_METHODS);
    }

    private static HttpError malformedTarget() {
        return new HttpError(400, "The URL has a malformed percent-escape");
    }

    void dispatch(byte[] wholeBody) {
        body = wholeBody;
        if (isPreflight()) {
            respond(200);
            return;
        }
        CompletableFuture<Principal> identified = requireNonNull(principal);
        then(
                match != null && match.endpoint().isOpen()
                        ? identified.exceptionally(refused -> Principal.ANONYMOUS)
                        : identified,
                known -> (servable ? requireNonNull(match).endpoint() : requireServable()).serve(this));
    }

    /** Always true on a route that is not open. */
    public boolean isAuthenticated() {
        return principal != null && principal.isDone() && !principal.isCompletedExceptionally();
    }

    /** Whom the request is from, provided that it {@link #isAuthenticated}. */
    public Principal principal() {
        if (!isAuthenticated()) {
            throw new IllegalStateException("The request is not authenticated");
        }
        return requireNonNull(principal).join();
    }

    /** The request's headers by name, for whoever outlives the exchange. */
    public Function<String, @Nullable String> headers() {
        HttpHeaders headers = head.headers();
        return headers::get;
    }

    /** The scheme and authority under which the client reached the bridge. */
    public String origin() {
        return server.publicAddress.origin(head.headers());
    }

    /** What a proxy puts before the path of every route; empty if there is none. */
    public String pathPrefix() {
        return server.publicAddress.prefix(head.headers());
    }

    public void setRetryAfter(Duration delay) {
        setHeader(HttpHeaderNames.RETRY_AFTER, delay.toSeconds());
    }

    public HttpMethod method() {
        return head.method();
    }

    public @Nullable String header(CharSequence name) {
        return head.headers().get(name);
    }

    /** Hides the value of one of the request's headers from all that comes later. */
    public void blankHeader(CharSequence name) {
        head.headers().set(name, "");
    }

    public @Nullable String query(String name) {
        try {
            List<String> values = target.parameters().get(name);
            return values == null ? null : values.get(0);
        } catch (IllegalArgumentException e) {
            throw malformedTarget();
        }
    }

    /** The source that the path names, or null on a route of the whole catalog. */
    public @Nullable String source() {
        return match == null ? null : match.source();
    }

    /** What stands for {@code {name}} in the route's path, decoded. */
    public String pathParameter() {
        return requireNonNull(match).parameter();
    }

    /** The path and the query, as they were sent. */
    public String target() {
        return head.uri();
    }

    /** The body, for an endpoint that takes a form. */
    public String text() {
        if (body.length > MAX_FORM_BYTES) {
            throw new HttpError(413, "The form is too large");
        }
        return new String(body, UTF_8);
    }

    public boolean hasBody() {
        return body.length > 0;
    }

    /** Whether the client takes this media type. One that names none takes any. */
    public boolean accepts(String mediaType) {
        String accept = header(HttpHeaderNames.ACCEPT);
        return accept == null || names(mediaType) || accept.contains("*/*");
    }

    /** Whether the client asks for this very media type. */
    public boolean names(String mediaType) {
        String accept = header(HttpHeaderNames.ACCEPT);
        return accept != null && accept.contains(mediaType);
    }

    /** Signalled if the peer goes away before the answer is complete. */
    public Cancellation hangUp() {
        return hangUp;
    }

    /** The body as JSON; fails with {@link MalformedJsonException}, which {@link #fail} answers with a 400. */
    public CompletableFuture<JsonNode> json() {
        return json(server.limits);
    }

    /** The same for a body that is mostly passed on, as in {@link JsonLimits#keepingText}. */
    public CompletableFuture<JsonNode> jsonToForward() {
        return json(server.limits.keepingText());
    }

    private CompletableFuture<JsonNode> json(JsonLimits limits) {
        byte[] bytes = body;
        body = new byte[0];
        memory.releaseUpload();
        return RequestBody.parse(server.loop, limits, memory(), head, bytes);
    }

    /** Holds the parsed body and whatever else is charged to the request, until it is answered or its peer has gone. */
    public Reservation memory() {
        return memory.of(isAuthenticated() ? principal() : null);
    }

    void reserveUpload(long size) {
        memory.reserveUpload(isAuthenticated() ? principal() : null, size);
    }

    /** Passes the value of {@code future} to {@code next}, and answers with whatever failure comes of either. */
    public <T> void then(CompletableFuture<T> future, Consumer<T> next) {
        future.whenComplete((value, failure) -> {
            if (failure != null) {
                fail(failure);
                return;
            }
            try {
                next.accept(value);
            } catch (RuntimeException e) {
                fail(e);
            }
        });
    }

    public void setHeader(CharSequence name, Object value) {
        response.headers.set(name, value);
    }

    public void respond(int status) {
        response.respond(status, null, Unpooled.EMPTY_BUFFER);
    }

    public void respond(int status, JsonNode json) {
        if (!response.respondIfSmall(status, json)) {
            then(response.respondOffLoop(status, json, memory()), sent -> {});
        }
    }

    public void respond(int status, CharSequence contentType, byte[] content) {
        response.respond(status, contentType, Unpooled.wrappedBuffer(content));
    }

    /** The status and the message that {@link #fail} would answer with, for a route that shows them in its own way. */
    public HttpError errorOf(Throwable failure) {
        return HttpError.from(failure, response.headers);
    }

    /** Answers with an error in the route's own format. Only the message of a foreseen failure is shown. */
    public void fail(Throwable failure) {
        HttpError error = errorOf(failure);
        EventStream stream = response.stream();
        if (stream != null) {
            stream.abort();
        }
        respond(
                error.status(),
                route == null
                        ? Endpoint.plainError(error.getMessage())
                        : route.errorBody(this, error.status(), error.getMessage()));
    }

    /** Answers with a stream of server-sent events. */
    public EventStream openEventStream() {
        EventStream opened = response.openEventStream();
        hangUp.onCancel(cause -> opened.abort());
        return opened;
    }

    /** Answers a WebSocket handshake and gives the connection to {@code handler}. */
    public Channel upgrade(String subprotocol, WebSocketMessages handler) {
        int maxBytes = server.limits.maxBytes();
        WebSocketHandshake.answer(channel, head, response.headers, subprotocol, maxBytes);
        response.upgraded();
        handler.install(channel.pipeline(), maxBytes, server.keepAlive, memory().fork());
        return channel;
    }

    boolean isAnswered() {
        return response.isAnswered();
    }

    void writable() {
        EventStream stream = response.stream();
        if (stream != null) {
            stream.writable();
        }
    }

    void hungUp() {
        memory.close();
        if (!response.isAnswered() || response.stream() != null) {
            hangUp.cancel("The caller went away");
        }
    }
}
