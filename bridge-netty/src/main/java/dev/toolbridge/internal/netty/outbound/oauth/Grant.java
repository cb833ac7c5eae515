package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A way to come by tokens. The {@link Authorizer} starts one operation at a time, on the loop. */
interface Grant {
    /** The tokens in hand, expired or not. */
    @Nullable
    TokenResponse tokens();

    /** Takes in what another process has obtained. */
    default CompletableFuture<?> reload() {
        return completedFuture(null);
    }

    /** Whether {@link #renew} has a chance without a challenge. */
    boolean canRenew();

    /** Obtains new tokens. {@code challenge} is null unless the server has refused a request. */
    CompletableFuture<?> renew(@Nullable Challenge challenge);

    /** Obtains tokens that have the challenge's scopes too, or fails with what it would take. */
    CompletableFuture<?> stepUp(Challenge challenge);

    /** What to say when the server refuses a token that is brand new. */
    OAuthException refusedOutright();
}
