package dev.toolbridge.internal.netty.inbound;

import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Inbound;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.netty.net.server.Exchange;
import dev.toolbridge.internal.netty.net.server.HttpError;
import io.netty.util.AsciiString;
import java.time.Duration;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Tells from a request what it may see and, where it has no MCP session, who is calling. */
public final class Callers {
    private static final AsciiString TOOLS = AsciiString.cached("x-toolbridge-tools");
    private static final AsciiString TOOL_SEARCH = AsciiString.cached("x-toolbridge-tool-search");
    private static final AsciiString SESSION = AsciiString.cached("x-toolbridge-session");
    private static final int MAX_NAME_LENGTH = 256;

    private static final class Named implements Sessions.Session {
        final Caller caller = new Caller();
        int requests;

        @Override
        public boolean isBusy() {
            return requests > 0;
        }

        @Override
        public void close() {
            caller.leave();
        }
    }

    /**
     * The caller of one request. {@code release} must be run when the request is over.
     *
     * @param named false if the request named no session, so that it is a caller of its own
     * @param identity the same for every request of the same principal and session, on any replica
     */
    public record RequestCaller(
            Caller caller, boolean named, String identity, Inbound inbound, Reservation memory, Runnable release) {
        public CallContext context(Cancellation cancellation) {
            return CallContext.of(caller, cancellation, CallListener.NONE, Json.object(), inbound)
                    .withMemory(memory);
        }
    }

    private final Sessions<Named> named;

    public Callers(Loop loop, Duration idleTimeout, int max) {
        this.named = new Sessions<>(loop, idleTimeout, max);
    }

    /** Drops what sources keep for the named sessions of principals whose keys were withdrawn. */
    public void closeRevoked(Predicate<Principal> revoked) {
        named.closeIf(session -> revoked.test(session.caller.principal()));
    }

    public int openSessions() {
        return named.size();
    }

    /** The tools that the request may reach. */
    public static Scope scope(Exchange exchange) {
        Scope scope = Scope.of(exchange.source(), exchange.principal());
        String globs = exchange.header(TOOLS);
        return globs == null ? scope : scope.narrowedTo(Glob.parseList(globs));
    }

    /** The same, behind a search tool if the request asks for that. */
    public static Scope offeredScope(Exchange exchange) {
        return Boolean.TRUE.equals(toolSearch(exchange)) ? scope(exchange).throughSearch() : scope(exchange);
    }

    /** Whether the request asks for the search tool or for the list; null if it does not say. */
    public static @Nullable Boolean toolSearch(Exchange exchange) {
        String header = exchange.header(TOOL_SEARCH);
        String asked = header != null ? header : exchange.query("toolSearch");
        if (asked == null) {
            return null;
        }
        if (!asked.equalsIgnoreCase("on") && !asked.equalsIgnoreCase("off")) {
            throw new HttpError(400, "X-Toolbridge-Tool-Search and ?toolSearch= must be on or off");
        }
        return asked.equalsIgnoreCase("on");
    }

    /** A principal's requests that name the same {@code X-Toolbridge-Session} are one caller. */
    public RequestCaller identify(Exchange exchange) {
        Principal principal = exchange.principal();
        Inbound inbound = new Inbound("", exchange.headers());
        String name = exchange.header(SESSION);
        if (name == null) {
            Caller caller = new Caller().actAs(principal);
            return new RequestCaller(caller, false, principal.id(), inbound, exchange.memory(), caller::leave);
        }
        if (name.isEmpty() || name.length() > MAX_NAME_LENGTH) {
            throw new HttpError(400, "X-Toolbridge-Session must have 1 to " + MAX_NAME_LENGTH + " characters");
        }
        String identity = Json.text(Json.array().add(principal.id()).add(name));
        Named known = named.find(identity);
        Named session = known == null ? new Named() : known;
        if (known == null) {
            named.add(identity, principal, session);
        }
        session.requests++;
        return new RequestCaller(
                session.caller.actAs(principal), true, identity, inbound, exchange.memory(), () -> session.requests--);
    }
}
