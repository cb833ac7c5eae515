package dev.toolbridge.internal.netty.net.client;

import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.netty.net.Product;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.AsciiString;
import java.net.URI;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A request to send. A JSON body is the only kind, unless the headers give another type. */
public final class ClientRequest {
    private static final AsciiString USER_AGENT = AsciiString.cached(Product.NAME + "/" + Product.VERSION);

    final HttpMethod method;
    final HttpOrigin site;
    private final String target;
    final HttpHeaders headers = new DefaultHttpHeaders();
    byte @Nullable [] body;
    private @Nullable HttpOrigin alias;

    @Nullable
    Reservation payer;

    public ClientRequest(HttpMethod method, URI url) {
        this(method, HttpOrigin.of(url), targetOf(url));
    }

    /** {@code target} is a path and perhaps a query, already encoded. */
    public ClientRequest(HttpMethod method, HttpOrigin site, String target) {
        this.method = method;
        this.site = site;
        this.target = target;
    }

    private static String targetOf(URI url) {
        String text = url.toASCIIString();
        URI ascii = text.equals(url.toString()) ? url : URI.create(text);
        String path = ascii.getRawPath().isEmpty() ? "/" : ascii.getRawPath();
        return ascii.getRawQuery() == null ? path : path + "?" + ascii.getRawQuery();
    }

    public ClientRequest header(CharSequence name, String value) {
        headers.set(name, value);
        return this;
    }

    public ClientRequest headers(Map<String, String> more) {
        more.forEach(headers::set);
        return this;
    }

    /** Takes a redirect to {@code origin} for one within this request's own, as from a server that does not know of its proxy. */
    public ClientRequest alsoKnownAs(@Nullable HttpOrigin origin) {
        alias = origin;
        return this;
    }

    public ClientRequest body(byte[] content) {
        body = content;
        return this;
    }

    /** Counts the body and the response against the owner of {@code memory}, and not against the bridge as a whole. */
    public ClientRequest onBehalfOf(Reservation memory) {
        payer = memory;
        return this;
    }

    /** The same request to where a redirect points, or null if that is another site or the status is no redirect. */
    @Nullable
    ClientRequest redirected(HttpResponse response) {
        int status = response.status().code();
        String location = response.headers().get(HttpHeaderNames.LOCATION);
        boolean repeats =
                status == 307 || status == 308 || ((status == 301 || status == 302) && method.equals(HttpMethod.GET));
        URI url = location == null || !(repeats || status == 303)
                ? null
                : HttpOrigin.resolveWithin(URI.create(site.origin() + target), site.replace(alias, location));
        if (url == null) {
            return null;
        }
        ClientRequest next = new ClientRequest(repeats ? method : HttpMethod.GET, url);
        next.headers.set(headers);
        next.alias = alias;
        next.body = repeats ? body : null;
        return next;
    }

    FullHttpRequest encode() {
        FullHttpRequest request = new DefaultFullHttpRequest(
                HttpVersion.HTTP_1_1,
                method,
                target,
                body == null ? Unpooled.EMPTY_BUFFER : Unpooled.wrappedBuffer(body));
        request.headers().set(HttpHeaderNames.HOST, site.authority()).set(HttpHeaderNames.USER_AGENT, USER_AGENT);
        if (body != null) {
            request.headers().set(HttpHeaderNames.CONTENT_TYPE, HttpHeaderValues.APPLICATION_JSON);
        }
        request.headers().setAll(headers);
        if (body != null || !method.equals(HttpMethod.GET)) {
            request.headers()
                    .setInt(HttpHeaderNames.CONTENT_LENGTH, request.content().readableBytes());
        }
        return request;
    }
}
