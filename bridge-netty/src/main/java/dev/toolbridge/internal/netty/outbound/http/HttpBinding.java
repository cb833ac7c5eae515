package dev.toolbridge.internal.netty.outbound.http;

import io.netty.handler.codec.http.HttpMethod;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where and how a function is called.
 *
 * @param sendsToolCall whether the body is an OpenAI tool call rather than the bare arguments
 */
public record HttpBinding(
        UrlTemplate url,
        HttpMethod method,
        Map<String, String> headers,
        boolean sendsToolCall,
        @Nullable Path caFile) {
    public static boolean hasBody(HttpMethod method) {
        return !method.equals(HttpMethod.GET) && !method.equals(HttpMethod.HEAD) && !method.equals(HttpMethod.DELETE);
    }
}
