package dev.toolbridge.internal.netty.net.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;

/** HTTP's Basic authentication (RFC 7617). */
public final class BasicAuth {
    private BasicAuth() {}

    /** The value of an {@code Authorization} header. {@code userAndPassword} has a colon between the two. */
    public static String header(String userAndPassword) {
        return "Basic " + Base64.getEncoder().encodeToString(userAndPassword.getBytes(UTF_8));
    }
}
