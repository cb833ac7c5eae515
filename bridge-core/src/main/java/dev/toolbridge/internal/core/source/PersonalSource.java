package dev.toolbridge.internal.core.source;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import java.util.concurrent.CompletableFuture;

/**
 * A source that each user signs in to, and that may offer each something else. What it tells its {@link Source.Listener}
 * is for users who have no offering of their own.
 */
public interface PersonalSource extends Source {
    /** Offered in place of a list that cannot be had without a login. */
    Tool LOGIN = new Tool(
            "login",
            "Asks the user to sign in to this service. Its other tools are listed once that is done.",
            Json.object().put("type", "object").set("properties", Json.object()),
            null,
            Json.object().set("annotations", Json.object().put("readOnlyHint", true)));

    /** Called once, before the source is started. */
    void reportTo(UserListener listener);

    /** Reports the user's offering if the user has a login. It asks nobody, waits only briefly, and never fails. */
    CompletableFuture<?> connect(User user);

    /** Has the caller sign in if need be, and completes once the caller's offering has been reported. */
    CompletableFuture<?> signIn(CallContext context);

    /** Hears what the source offers to single users. */
    interface UserListener {
        void offer(User user, Offering offering);

        /** {@code signedOut} is false if the offering is only dropped for now, and {@link #connect} would bring it back. */
        void withdraw(User user, boolean signedOut);
    }
}
