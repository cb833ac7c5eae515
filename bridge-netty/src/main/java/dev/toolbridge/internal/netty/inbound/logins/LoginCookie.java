package dev.toolbridge.internal.netty.inbound.logins;

import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.netty.access.LoginService;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.cookie.Cookie;
import io.netty.handler.codec.http.cookie.CookieHeaderNames;
import io.netty.handler.codec.http.cookie.DefaultCookie;
import io.netty.handler.codec.http.cookie.ServerCookieDecoder;
import io.netty.handler.codec.http.cookie.ServerCookieEncoder;
import java.time.Duration;
import java.util.Objects;

/** Marks the browser that has started a login. Each login has its own, so that several can be open at once. */
final class LoginCookie {
    private LoginCookie() {}

    static void set(Exchange exchange, String state, String secret) {
        write(exchange, state, secret, LoginService.TIME_TO_SIGN_IN);
    }

    /** Its value, or "" if this browser has none. The answer deletes it. */
    static String take(Exchange exchange, String state) {
        write(exchange, state, "", Duration.ZERO);
        String name = name(exchange, state);
        return ServerCookieDecoder.LAX
                .decodeAll(Objects.requireNonNullElse(exchange.header(HttpHeaderNames.COOKIE), ""))
                .stream()
                .filter(cookie -> cookie.name().equals(name))
                .map(Cookie::value)
                .findFirst()
                .orElse("");
    }

    private static void write(Exchange exchange, String state, String value, Duration lifetime) {
        DefaultCookie cookie = new DefaultCookie(name(exchange, state), value);
        cookie.setPath("/");
        cookie.setHttpOnly(true);
        cookie.setSecure(isSecure(exchange));
        // Strict would keep it from the redirect that ends the login.
        cookie.setSameSite(CookieHeaderNames.SameSite.Lax);
        cookie.setMaxAge(lifetime.toSeconds());
        exchange.setHeader(HttpHeaderNames.SET_COOKIE, ServerCookieEncoder.STRICT.encode(cookie));
    }

    /** The prefix keeps a sibling domain from planting it. */
    private static String name(Exchange exchange, String state) {
        return (isSecure(exchange) ? "__Host-" : "") + "toolbridge-login-"
                + Digests.sha256Hex(state).substring(0, 12);
    }

    private static boolean isSecure(Exchange exchange) {
        return exchange.origin().regionMatches(true, 0, "https:", 0, "https:".length());
    }
}
