package dev.toolbridge.internal.core.catalog;

import dev.toolbridge.internal.core.access.User;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.source.PersonalSource;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * A source that lists nothing until its user has signed in, and so may have a tool that a catalog lacks.
 *
 * @param catalogOf gives a user's catalog, in the scope of the one that lacked the tool
 */
public record PendingLogin(Mount mount, PersonalSource source, Function<User, CompletableFuture<Catalog>> catalogOf) {
    /** Has the caller sign in, and gives the catalog as it is after that. */
    public CompletableFuture<Catalog> signIn(CallContext context) {
        return source.signIn(context)
                .thenCompose(done -> catalogOf.apply(context.principal().user()));
    }
}
