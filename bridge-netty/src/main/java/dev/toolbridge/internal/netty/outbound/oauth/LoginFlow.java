package dev.toolbridge.internal.netty.outbound.oauth;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.text.Durations;
import dev.toolbridge.internal.netty.net.NettyLoop;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One login through a browser, from discovery to the token file. Its public methods block, so they are for any thread
 * but the loop, and throw {@link OAuthException}.
 */
public final class LoginFlow {

    private final NettyLoop loop;
    private final ProtectedServer server;
    private final OAuthHttp http;
    private final TokenFile file;
    private final CompletableFuture<Map<String, List<String>>> response = new CompletableFuture<>();
    private final CompletableFuture<Login> outcome = new CompletableFuture<>();
    private volatile @Nullable StartedLogin pending;

    public LoginFlow(NettyLoop loop, ProtectedServer server) {
        this.loop = loop;
        this.server = server;
        this.http = new OAuthHttp(loop, server);
        this.file = new TokenFile(loop, server);
    }

    /**
     * Returns the page to send the user to.
     *
     * @param refusal the headers with which the server refuses a request without a token, if it does
     * @param chosenScopes what the user asks for in place of all others, if not empty
     */
    public URI begin(@Nullable HttpHeaders refusal, List<String> chosenScopes) {
        // Under the lock, so that a file which cannot be written is found out before the user signs in.
        Optional<Login> earlier = await(() -> file.locked(file::read));
        Discovery.Found found =
                await(() -> new Discovery(http, server).find(refusal == null ? null : Challenge.of(refusal)));
        LoginPlan plan =
                LoginPlan.of(http, server.oauth(), found, earlier, Scopes.parse(String.join(" ", chosenScopes)));
        URI redirectUri = await(() -> RedirectListener.open(loop, server.oauth().redirectUri(), this::receive));
        StartedLogin started = await(() -> plan.start(http, server.oauth(), redirectUri));
        pending = started;
        return started.url(server.oauth());
    }

    /** Takes the address that a browser on another machine ended at. Returns false if that is not this login's answer. */
    public boolean paste(String address) {
        return await(() -> completedFuture(receive(address.strip()) != null));
    }

    private @Nullable CompletableFuture<?> receive(String target) {
        StartedLogin asked = pending;
        Map<String, List<String>> parameters;
        try {
            parameters = QueryStringDecoder.builder()
                    .semicolonIsNormalChar(true)
                    .build(target)
                    .parameters();
        } catch (IllegalArgumentException e) {
            return null;
        }
        if (asked == null || !asked.request().isAnsweredBy(parameters)) {
            return null;
        }
        if (response.complete(parameters)) {
            Futures.forward(Futures.attempt(() -> redeem(asked, parameters)), outcome);
        }
        return outcome;
    }

    private CompletableFuture<Login> redeem(StartedLogin asked, Map<String, List<String>> parameters) {
        return asked.finish(loop, http, server, parameters).thenCompose(login -> file.locked(() -> file.write(login)));
    }

    /** Waits for the user for at most {@code timeout}, and returns the file that the login is saved in. */
    public Path finish(Duration timeout) {
        await(() -> loop.atMost(timeout, response).thenCompose(over -> {
            if (!response.isDone()) {
                throw new OAuthException("the browser did not come back within " + Durations.format(timeout));
            }
            return outcome;
        }));
        return file.path();
    }

    private <T> T await(Supplier<CompletableFuture<T>> work) {
        return loop.await(() -> Futures.attempt(work).exceptionally(failure -> {
            throw OAuthException.from(failure);
        }));
    }
}
