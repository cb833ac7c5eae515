package dev.toolbridge.internal.netty.inbound.logins;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.netty.access.Authenticator;
import dev.toolbridge.internal.netty.access.LoginLink;
import dev.toolbridge.internal.netty.access.LoginService;
import dev.toolbridge.internal.netty.config.ServerConfig;
import dev.toolbridge.internal.netty.net.server.Endpoint;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import dev.toolbridge.internal.netty.net.server.Router;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

/** {@code /v1/logins}, where a user sees and removes logins, and the pages where they are made. */
public final class LoginRoutes {
    private LoginRoutes() {}

    public static void addTo(
            Router router,
            Supplier<? extends LoginService> logins,
            Federation federation,
            Authenticator authenticator,
            ServerConfig server) {
        VisibleLogins visible = new VisibleLogins(logins, federation);
        LoginStart start = new LoginStart(logins, authenticator, server);
        router.add("/v1/logins", new ListEndpoint(logins, visible))
                .add("/v1/logins/{name}", new SignOutEndpoint(logins, visible))
                .add(LoginService.LOGIN_PATH + "{name}", new LoginEndpoint(start, visible))
                .add(LoginService.CALLBACK_PATH, new CallbackEndpoint(start));
    }

    static HttpError unknown(String name) {
        return new HttpError(404, "There is no login named \"" + Excerpt.of(name) + "\"");
    }

    /** A login is as hidden as its source. That of functions goes by the name of the first of them, and is open to all. */
    record VisibleLogins(Supplier<? extends LoginService> logins, Federation federation) {
        List<String> of(Principal principal) {
            return logins.get().names().stream()
                    .filter(name -> !federation.hasSource(name) || federation.isVisible(name, principal.grants()))
                    .toList();
        }
    }

    private record ListEndpoint(Supplier<? extends LoginService> logins, VisibleLogins visible) implements Endpoint {
        @Override
        public Set<HttpMethod> methods() {
            return Set.of(HttpMethod.GET);
        }

        @Override
        public void serve(Exchange exchange) {
            User user = exchange.principal().user();
            exchange.setHeader(HttpHeaderNames.CACHE_CONTROL, HttpHeaderValues.NO_STORE);
            exchange.then(
                    Futures.all(visible.of(exchange.principal()).stream()
                            .map(name -> logins.get()
                                    .isSignedIn(user, name)
                                    .thenApply(signedIn -> Json.object()
                                            .put("source", name)
                                            .put("signedIn", signedIn)
                                            .put(
                                                    "url",
                                                    LoginLink.of(
                                                            exchange.origin() + exchange.pathPrefix(), name, user))))
                            .toList()),
                    entries -> exchange.respond(
                            200, Json.object().set("logins", Json.array().addAll(entries))));
        }
    }

    private record SignOutEndpoint(Supplier<? extends LoginService> logins, VisibleLogins visible) implements Endpoint {
        @Override
        public Set<HttpMethod> methods() {
            return Set.of(HttpMethod.DELETE);
        }

        @Override
        public void serve(Exchange exchange) {
            Principal principal = exchange.principal();
            String name = exchange.pathParameter();
            String user = Objects.requireNonNullElse(exchange.query("user"), principal.id());
            if (!visible.of(principal).contains(name)) {
                throw unknown(name);
            }
            if (!user.equals(principal.id()) && !principal.operator()) {
                throw new HttpError(403, "Only an operator's key can remove another user's login");
            }
            exchange.then(
                    logins.get().signOut(user, name),
                    removed -> exchange.respond(
                            200, Json.object().put("source", name).put("removed", removed)));
        }
    }
}
