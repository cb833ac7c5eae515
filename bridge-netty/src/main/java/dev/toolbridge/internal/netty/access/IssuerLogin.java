package dev.toolbridge.internal.netty.access;

import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Finds out whose a browser is by having it sign in at the issuer of the bridge's own JWTs, for users who never see their
 * token. Nothing is stored, since the visitor is not known yet. Called on the loop.
 */
public interface IssuerLogin {
    /** {@code state} and {@code verifier} are for the browser to keep, and to show nobody else. */
    record Request(URI url, String state, String verifier) {}

    CompletableFuture<Request> begin(URI callback);

    /** The access token that the browser's answer is good for. It has yet to be verified. */
    CompletableFuture<String> finish(URI callback, String verifier, Map<String, List<String>> response);
}
