package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Inbound;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.store.SharedStore;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Secrets;
import dev.toolbridge.internal.netty.access.IssuerLogin;
import dev.toolbridge.internal.netty.access.LoginLink;
import dev.toolbridge.internal.netty.access.LoginService;
import dev.toolbridge.internal.netty.config.AccessConfig;
import dev.toolbridge.internal.netty.net.NettyLoop;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Every server that users sign in to for themselves, and the news of their logins between replicas. Belongs to the loop. */
public final class Logins implements LoginService {
    private static final Logger log = LoggerFactory.getLogger(Logins.class);
    private static final int NOTICE_VERSION = 1;
    private static final String TOPIC = "logins";
    private static final int MAX_NOTICE_BYTES = 16 * 1024;

    final NettyLoop loop;
    final LoginVault vault;

    private final @Nullable SharedStore shared;
    private final Consumer<String> forgetResults;
    private final Function<Inbound, Optional<String>> baseUrl;
    private final BrowserLogins browsers;
    private final String self = Secrets.randomId();
    /** A source that a reload has replaced is here, before its successor, until its calls have ended. */
    private final List<UserSessions<?>> servers = new ArrayList<>();

    private AccessConfig.@Nullable Jwt jwt;
    private @Nullable IssuerClient issuerClient;
    private boolean subscribed;

    /**
     * Starts with no servers.
     *
     * @param forgetResults drops the cached results of the principal with that id
     * @param baseUrl where the bridge's routes are for a request; empty while they are not served
     */
    public Logins(
            NettyLoop loop,
            @Nullable SharedStore shared,
            @Nullable String encryptionKey,
            Consumer<String> forgetResults,
            Function<Inbound, Optional<String>> baseUrl) {
        this.baseUrl = baseUrl;
        this.loop = loop;
        this.shared = shared;
        this.forgetResults = forgetResults;
        this.vault = new LoginVault(loop, shared, encryptionKey);
        this.browsers = new BrowserLogins(vault);
    }

    /** Ends the logins of keys that are gone or have a new secret, and the connections of a former issuer's subjects. */
    public void configure(List<User> keyHolders, AccessConfig.@Nullable Jwt next) {
        String issuer = next == null ? null : next.issuer();
        boolean sameIssuer = Objects.equals(issuer, jwt == null ? null : jwt.issuer());
        if (!Objects.equals(next, jwt)) {
            if (issuerClient != null) {
                issuerClient.close();
            }
            issuerClient = next == null || next.oauth() == null ? null : new IssuerClient(loop, next, next.oauth());
            jwt = next;
        }
        List<User> gone = vault.configure(keyHolders, issuer);
        for (UserSessions<?> sessions : List.copyOf(servers)) {
            sessions.closeIf(user ->
                    gone.contains(user) || (!sameIssuer && user.secretDigest().isEmpty()));
            gone.forEach(user -> vault.login(user, sessions.server)
                    .removeIf(any -> true)
                    .exceptionally(failure -> {
                        log.warn(
                                "{}: the login of {} could not be removed: {}",
                                sessions.server,
                                user,
                                OAuthException.from(failure).getMessage());
                        return false;
                    }));
        }
    }

    /** Null while there is no route for a browser to come to. */
    @Nullable
    String linkFor(CallContext context, String name) {
        return baseUrl.apply(context.inbound())
                .map(base -> LoginLink.of(base, name, context.principal().user()))
                .orElse(null);
    }

    void add(UserSessions<?> sessions) {
        servers.add(sessions);
        if (shared != null && !subscribed) {
            subscribed = true;
            shared.subscribe(this::receive);
            shared.whenReached(() -> List.copyOf(servers).forEach(each -> each.recheck(any -> true)));
        }
    }

    void remove(UserSessions<?> sessions) {
        servers.remove(sessions);
    }

    void forgetResults(String userId) {
        forgetResults.accept(userId);
    }

    private List<UserSessions<?>> allNamed(String name) {
        return servers.stream().filter(each -> each.server.name().equals(name)).toList();
    }

    private UserSessions<?> named(String name) {
        List<UserSessions<?>> found = allNamed(name);
        if (found.isEmpty()) {
            throw new CallException(
                    CallException.Kind.NOT_FOUND, "There is no login named \"" + Excerpt.of(name) + "\"");
        }
        return found.get(found.size() - 1);
    }

    @Override
    public Optional<IssuerLogin> issuer() {
        return Optional.ofNullable(issuerClient);
    }

    @Override
    public List<String> names() {
        return servers.stream().map(each -> each.server.name()).distinct().toList();
    }

    @Override
    public boolean registersItself(String name) {
        return named(name).server.oauth().clientId() == null;
    }

    @Override
    public CompletableFuture<Boolean> isSignedIn(User user, String name) {
        return explained(name, () -> vault.login(user, named(name).server).readId())
                .thenApply(id -> !id.isEmpty());
    }

    @Override
    public CompletableFuture<Redirect> begin(User user, String name, URI callback, String browserSecret) {
        return explained(name, () -> browsers.begin(user, named(name), callback, browserSecret))
                .whenComplete((redirect, failure) -> {
                    if (failure != null && CallException.from(failure).kind() == CallException.Kind.REFUSED) {
                        announce(user.id(), name, CallException.from(failure));
                    }
                });
    }

    @Override
    public CompletableFuture<String> finish(Map<String, List<String>> response, String browserSecret) {
        return explained("this source", () -> browsers.resume(response, browserSecret, this::named))
                .thenCompose(attempt -> {
                    UserSessions<?> sessions = attempt.sessions();
                    String name = sessions.server.name();
                    boolean denied = List.of("access_denied").equals(response.get("error"));
                    return explained(
                                    name,
                                    () -> attempt.login()
                                            .finish(loop, sessions.http, sessions.server, response)
                                            .thenCompose(vault.login(attempt.user(), sessions.server)::replace))
                            .handle((login, failure) -> failure == null
                                    ? null
                                    : denied ? UserSessions.declined(name) : CallException.from(failure))
                            .thenCompose(failure -> announce(attempt.user().id(), name, failure)
                                    .thenApply(told -> {
                                        if (failure != null) {
                                            throw failure;
                                        }
                                        log.info(
                                                "{}: {} has signed in",
                                                name,
                                                Excerpt.of(
                                                        attempt.user().id().isEmpty()
                                                                ? "anonymous"
                                                                : attempt.user().id()));
                                        return name;
                                    }));
                });
    }

    @Override
    public CompletableFuture<Boolean> signOut(String userId, String name) {
        return explained(
                        name,
                        () -> vault.login(vault.user(userId), named(name).server)
                                .removeIf(any -> true))
                .thenCompose(removed -> announce(userId, name, null).thenApply(told -> removed));
    }

    /** Turns what OAuth fails with into what a caller is told. */
    static <T> CompletableFuture<T> explained(String name, Supplier<CompletableFuture<T>> work) {
        return Futures.attempt(work).exceptionally(failure -> {
            throw Futures.unwrap(failure) instanceof OAuthException cause
                    ? new CallException(
                            CallException.Kind.REFUSED, "Cannot sign in to " + name + ": " + cause.getMessage())
                    : CallException.from(failure);
        });
    }

    /** Tells every replica that a login has changed, or else why it has failed. Completes once this one has followed. */
    CompletableFuture<?> announce(String userId, String name, @Nullable CallException failure) {
        if (shared != null) {
            ObjectNode notice = Json.object()
                    .put("version", NOTICE_VERSION)
                    .put("from", self)
                    .put("about", TOPIC)
                    .put(
                            "kind",
                            failure == null
                                    ? "changed"
                                    : failure.kind() == CallException.Kind.DECLINED ? "declined" : "failed");
            notice.putObject("body")
                    .put("user", userId)
                    .put("source", name)
                    .put("reason", failure == null ? null : failure.getMessage());
            // A replica that was cut off looks at all its logins once it is back.
            shared.publish(Json.bytes(notice));
        }
        return follow(userId, name, failure);
    }

    private void receive(byte[] message) {
        JsonNode notice;
        try {
            notice = message.length > MAX_NOTICE_BYTES ? Json.object() : Json.parse(new String(message, UTF_8));
        } catch (MalformedJsonException e) {
            return;
        }
        if (notice.path("version").intValue(0) == NOTICE_VERSION
                && TOPIC.equals(Json.string(notice, "about"))
                && !self.equals(Json.string(notice, "from"))) {
            String name = notice.at("/body/source").asString("");
            follow(
                    notice.at("/body/user").asString(""),
                    name,
                    switch (notice.path("kind").asString("")) {
                        case "declined" -> UserSessions.declined(name);
                        case "failed" ->
                            new CallException(
                                    CallException.Kind.REFUSED,
                                    notice.at("/body/reason").asString(""));
                        default -> null;
                    });
        }
    }

    private CompletableFuture<?> follow(String userId, String name, @Nullable CallException failure) {
        Predicate<User> concerned = user -> user.id().equals(userId);
        if (failure != null) {
            allNamed(name).forEach(sessions -> sessions.failWaiting(concerned, failure));
            return completedFuture(null);
        }
        forgetResults(userId);
        return CompletableFuture.allOf(allNamed(name).stream()
                .map(sessions -> sessions.recheck(concerned)
                        // Connected at once, so that a host which only listens hears of the user's tools.
                        .thenRun(() -> sessions.find(vault.user(userId))))
                .toArray(CompletableFuture<?>[]::new));
    }
}
