package dev.toolbridge.internal.netty.access;

import dev.toolbridge.internal.core.access.User;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** What the routes need of users' own logins to sources. Called on the loop. A login that fails does so with a {@link CallException}. */
public interface LoginService {
    /** Under the bridge's public address, and followed by a source's name. */
    String LOGIN_PATH = "/oauth/login/";

    String CALLBACK_PATH = "/oauth/callback";

    /** How long a browser has, from proving whose it is to coming back with a code. */
    Duration TIME_TO_SIGN_IN = Duration.ofMinutes(10);

    /** Where to send a browser, and the {@code state} that it will come back with. */
    record Redirect(URI url, String state) {}

    /** Empty unless the config has a {@code jwt.oauth}. */
    Optional<IssuerLogin> issuer();

    /** The sources and functions that each user signs in to. */
    List<String> names();

    CompletableFuture<Boolean> isSignedIn(User user, String name);

    /** Whether the bridge cannot count on the authorization server to know its address, since it registers that itself. */
    boolean registersItself(String name);

    /**
     * Starts a login for a browser that has proved to be the user's.
     *
     * @param browserSecret known to that browser alone, and needed to {@link #finish}
     */
    CompletableFuture<Redirect> begin(User user, String name, URI callback, String browserSecret);

    /** Takes the query that a browser has come back with, and gives the name of what it has signed in to. */
    CompletableFuture<String> finish(Map<String, List<String>> response, String browserSecret);

    /** Says whether the user with this id had a login. */
    CompletableFuture<Boolean> signOut(String userId, String name);
}
