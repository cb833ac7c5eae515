package dev.toolbridge.internal.netty.net;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.Locale;

/** Reads {@code Content-Type} headers. */
public final class MediaTypes {
    public static final String JSON = "application/json";
    public static final String EVENT_STREAM = "text/event-stream";

    private MediaTypes() {}

    /** The type in lower case and without parameters; empty if there is none. */
    public static String of(HttpHeaders headers) {
        String value = headers.get(HttpHeaderNames.CONTENT_TYPE, "");
        int parameters = value.indexOf(';');
        return (parameters < 0 ? value : value.substring(0, parameters)).strip().toLowerCase(Locale.ROOT);
    }

    public static boolean isJson(String type) {
        return type.equals(JSON) || type.endsWith("+json");
    }
}
