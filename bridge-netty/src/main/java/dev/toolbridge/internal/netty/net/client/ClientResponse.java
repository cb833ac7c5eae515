package dev.toolbridge.internal.netty.net.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.netty.net.MediaTypes;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.HttpUtil;

/** A whole response. */
public final class ClientResponse {
    private final HttpResponse head;
    private final byte[] body;

    public ClientResponse(HttpResponse head, byte[] body) {
        this.head = head;
        this.body = body;
    }

    public int status() {
        return head.status().code();
    }

    public boolean isSuccess() {
        return head.status().codeClass() == HttpStatusClass.SUCCESS;
    }

    public HttpHeaders headers() {
        return head.headers();
    }

    public String mediaType() {
        return MediaTypes.of(head.headers());
    }

    public byte[] body() {
        return body;
    }

    /** The body in its declared charset, or else UTF-8, without a byte-order mark. */
    public String text() {
        String text = new String(body, HttpUtil.getCharset(head, UTF_8));
        return text.startsWith("\uFEFF") ? text.substring(1) : text;
    }

    /** Such as {@code HTTP 404 Not Found}. */
    public String statusLine() {
        return "HTTP " + HttpResponseStatus.valueOf(status());
    }
}
