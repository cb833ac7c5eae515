package dev.toolbridge.internal.adapters.mcp.server;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.access.Grants;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.catalog.CatalogChange;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.core.catalog.Library;
import dev.toolbridge.internal.core.catalog.Scope;
import dev.toolbridge.internal.core.json.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** The changes that one session or listen stream hears of. */
final class HostSubscriptions implements Federation.CatalogObserver {
    private static final int MAX_RESOURCES = 1_000;

    private final Federation federation;
    private final Scope sessionScope;
    private final Caller caller;
    private final Consumer<RpcMessage.Notification> out;
    private final Map<String, Cancellation> resources = new HashMap<>();
    /** Where each subscription has been made. */
    private final Map<String, Library.Location> locations = new HashMap<>();

    private Set<Federation.Section> sections = Set.of();
    private boolean closed;

    /** {@code onExpired} runs in place of a notification once the caller's credentials are no longer valid. */
    HostSubscriptions(
            Federation federation,
            Scope scope,
            Caller caller,
            Consumer<RpcMessage.Notification> out,
            Runnable onExpired) {
        this.federation = federation;
        this.sessionScope = scope;
        this.caller = caller;

        this.out = change -> {
            if (caller.principal().valid().getAsBoolean()) {
                out.accept(change);
            } else {
                onExpired.run();
            }
        };
    }

    /** The name of a section in capabilities, filters and methods. */
    static String name(Federation.Section section) {
        return section.name().toLowerCase(Locale.ROOT);
    }

    void followLists(Set<Federation.Section> wanted) {
        if (!closed) {
            sections = wanted;
            federation.observe(this);
        }
    }

    @Override
    public void changed(CatalogChange change) {
        if (sections.contains(change.section()) && change.isVisibleIn(scope())) {
            out.accept(new RpcMessage.Notification(
                    "notifications/" + name(change.section()) + "/list_changed", Json.object()));
        }
    }

    /** Under the grants of the caller's latest request, which may be narrower than those that it began with. */
    private Scope scope() {
        return Scope.of(sessionScope.source(), caller.principal());
    }

    @Override
    public void replaced(String source) {
        Map.copyOf(locations).forEach((uri, location) -> {
            if (location.mount().name().equals(source)) {
                remove(uri);
                add(uri, Revision.LATEST);
            }
        });
    }

    CompletableFuture<Void> add(String uri, Revision revision) {
        if (!caller.principal().valid().getAsBoolean()) {
            return failedFuture(CallException.credentialsExpired());
        }
        if (closed || resources.containsKey(uri)) {
            return completedFuture(null);
        }
        if (resources.size() >= MAX_RESOURCES) {
            return failedFuture(RpcError.invalidParams("At most " + MAX_RESOURCES + " resources can be subscribed to"));
        }
        Cancellation until = new Cancellation();
        resources.put(uri, until);
        return federation
                .list(scope())
                .thenCompose(catalog -> ResourceMethods.firstThatHas(
                        uri,
                        catalog.library().resources().find(uri),
                        revision,
                        location -> watch(uri, location, until).thenRun(() -> {
                            if (until.cause() == null) {
                                locations.put(uri, location);
                            }
                        })))
                .whenComplete((done, failure) -> {
                    if (failure != null && resources.remove(uri, until)) {
                        until.cancel("The subscription failed");
                    }
                });
    }

    private CompletableFuture<Void> watch(String uri, Library.Location location, Cancellation until) {
        Grants grantedBy = caller.principal().grants();
        return location.mount().source().watch(location.ownName(), caller, until, update -> {
            if (caller.principal().grants().covers(grantedBy) || isReadable(uri, location)) {
                String part = update.path("uri")
                        .asString(location.ownName())
                        .substring(location.ownName().length());
                out.accept(new RpcMessage.Notification(
                        "notifications/resources/updated", Json.copy(update).put("uri", uri + part)));
            }
        });
    }

    private boolean isReadable(String uri, Library.Location location) {
        return federation.current(scope()).library().resources().find(uri).stream()
                .anyMatch(found -> found.mount().name().equals(location.mount().name()));
    }

    void remove(String uri) {
        locations.remove(uri);
        Cancellation until = resources.remove(uri);
        if (until != null) {
            until.cancel("Unsubscribed");
        }
    }

    void close() {
        closed = true;
        federation.forget(this);
        List.copyOf(resources.keySet()).forEach(this::remove);
    }
}
