package dev.toolbridge.internal.netty.inbound.logins;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a browser is shown during a login. The pages have no script, and load nothing. */
final class LoginPages {
    /** The fields of the two forms. */
    static final String CREDENTIAL = "key";

    static final String ISSUER = "issuer";

    private static final String PAGE = """
      <!doctype html>
      <html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
      <title>%1$s</title>
      <style>:root{color-scheme:light dark}body{font:1rem/1.5 system-ui;max-width:32rem;margin:4rem auto;padding:0 1rem}input,button{font:inherit;padding:.4rem}</style>
      <h1>%1$s</h1>
      %2$s
      </html>
      """;
    private static final String FORM = """
      <p>First show that this browser is yours: enter the key or token with which your app calls Toolbridge.
      Whoever has that key will act as the account that you sign in with, so never enter one that came with this link.</p>
      <form method="post"><label>Your key or token <input type="password" name="key" required autofocus></label> <button>Continue</button></form>
      """;

    private static final String ISSUER_FORM = """
      <form method="post"><p>Or, if your app had you sign in: <button name="issuer" value="1">Use that account</button></p></form>
      """;

    private LoginPages() {}

    /** Passes what {@code work} gives to {@code next}, or shows why it failed. */
    static <T> void then(Exchange exchange, Supplier<CompletableFuture<T>> work, Consumer<T> next) {
        Futures.attempt(work).thenAccept(next).exceptionally(failure -> {
            showFailure(exchange, failure);
            return null;
        });
    }

    /** The parameters in the query of {@code target}. */
    static Map<String, List<String>> parameters(String target) {
        try {
            return QueryStringDecoder.builder()
                    .semicolonIsNormalChar(true)
                    .build(target)
                    .parameters();
        } catch (IllegalArgumentException e) {
            throw new HttpError(400, "The request has a malformed percent-escape");
        }
    }

    /** {@code refusal} is why the last one was not taken, if one was given. */
    static void askForCredential(Exchange exchange, boolean hasIssuer, @Nullable Throwable refusal) {
        HttpError error = refusal == null ? null : exchange.errorOf(refusal);
        show(
                exchange,
                error == null ? 200 : error.status(),
                "Sign in to " + exchange.pathParameter(),
                (error == null ? "" : alert(error)) + FORM + (hasIssuer ? ISSUER_FORM : ""));
    }

    static void showSignedIn(Exchange exchange, String name) {
        show(exchange, 200, "You are signed in to " + name, "<p>You can close this tab and go back to your app.</p>");
    }

    static void showFailure(Exchange exchange, Throwable failure) {
        HttpError error = exchange.errorOf(failure);
        show(exchange, error.status(), "You are not signed in", alert(error));
    }

    static void redirect(Exchange exchange, URI url) {
        exchange.setHeader(HttpHeaderNames.LOCATION, url.toASCIIString());
        show(exchange, 303, "Signing in", "");
    }

    private static String alert(HttpError error) {
        return "<p role=\"alert\">" + escape(error.getMessage()) + "</p>";
    }

    private static void show(Exchange exchange, int status, String title, String html) {
        exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, HttpHeaderValues.NO_STORE);
        exchange.setHeader(
                HttpHeaderNames.CONTENT_SECURITY_POLICY,
                "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'");
        // With no-referrer, a browser would post the form with a null Origin.
        exchange.setHeader("Referrer-Policy", "same-origin");
        exchange.respond(
                status,
                "text/html; charset=utf-8",
                PAGE.formatted(escape(title), html).getBytes(UTF_8));
    }

    private static String escape(String text) {
        return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
    }
}
