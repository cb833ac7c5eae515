package dev.toolbridge.internal.netty.inbound.logins;

import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Where an authorization server sends a browser back to. */
record CallbackEndpoint(LoginStart start) implements Endpoint {
    @Override
    public Set<HttpMethod> methods() {
        return Set.of(HttpMethod.GET);
    }

    @Override
    public boolean isOpen() {
        return true;
    }

    @Override
    public void serve(Exchange exchange) {
        Map<String, List<String>> response = LoginPages.parameters(exchange.target());
        String cookie = LoginCookie.take(
                exchange, response.getOrDefault("state", List.of("")).get(0));
        if (LoginStart.isFromIssuer(cookie)) {
            start.resumeFromIssuer(exchange, cookie, response);
        } else {
            LoginPages.then(
                    exchange,
                    () -> start.logins().get().finish(response, cookie),
                    name -> LoginPages.showSignedIn(exchange, name));
        }
    }
}
