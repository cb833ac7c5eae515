package dev.toolbridge.internal.netty.inbound.logins;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.netty.access.LoginLink;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Where a login link leads. The browser proves whose it is by a header, through a form, or at the issuer of JWTs. */
record LoginEndpoint(LoginStart start, LoginRoutes.VisibleLogins visible) implements Endpoint {
    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET, HttpMethod.POST);
    }

    @Override
    public boolean isOpen() {
        return true;
    }

    @Override
    public boolean takesJson() {
        return false;
    }

    @Override
    public void serve(Exchange exchange) {
        String tag = Objects.requireNonNullElse(exchange.query(LoginLink.TAG), "");
        boolean hasIssuer = start.logins().get().issuer().isPresent();
        if (exchange.method().equals(HttpMethod.POST)) {
            takeForm(exchange, tag, hasIssuer);
        } else if (exchange.isAuthenticated()) {
            begin(exchange, exchange.principal(), tag);
        } else if (hasIssuer && start.authenticator().keyHolders().isEmpty()) {
            start.askIssuer(exchange, exchange.pathParameter(), tag);
        } else {
            LoginPages.askForCredential(exchange, hasIssuer, null);
        }
    }

    private void takeForm(Exchange exchange, String tag, boolean hasIssuer) {
        requireOwnPage(exchange);
        Map<String, List<String>> form = LoginPages.parameters("?" + exchange.text());
        if (form.containsKey(LoginPages.ISSUER)) {
            start.askIssuer(exchange, exchange.pathParameter(), tag);
            return;
        }
        start.authenticator()
                .identify(form.getOrDefault(LoginPages.CREDENTIAL, List.of(""))
                        .get(0)
                        .strip())
                .whenComplete((principal, failure) -> {
                    if (failure == null) {
                        begin(exchange, principal, tag);
                    } else {
                        LoginPages.askForCredential(exchange, hasIssuer, failure);
                    }
                });
    }

    /** Another site could otherwise post its owner's key from a visitor's browser, and have the visitor sign in for it. */
    private static void requireOwnPage(Exchange exchange) {
        String site = exchange.header("Sec-Fetch-Site");
        String origin = exchange.header(HttpHeaderNames.ORIGIN);
        if (site != null
                ? !site.equals("same-origin")
                : origin != null && !origin.equalsIgnoreCase(exchange.origin())) {
            throw new HttpError(403, "This form is taken only from the bridge's own page");
        }
    }

    private void begin(Exchange exchange, Principal principal, String tag) {
        String name = exchange.pathParameter();
        if (visible.of(principal).contains(name)) {
            start.begin(exchange, principal.user(), name, tag);
        } else {
            LoginPages.showFailure(exchange, LoginRoutes.unknown(name));
        }
    }
}
