package dev.toolbridge.internal.adapters.mcp.server;

import dev.toolbridge.internal.adapters.mcp.Meta;
import dev.toolbridge.internal.adapters.mcp.Revision;
import dev.toolbridge.internal.adapters.mcp.RpcError;
import dev.toolbridge.internal.adapters.mcp.RpcMessage;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Caller;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.catalog.Federation;
import dev.toolbridge.internal.core.catalog.Library;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.pipeline.BridgeCore;
import dev.toolbridge.internal.core.source.Offering;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** One {@code subscriptions/listen} request of a stateless host. */
final class ListenStream {
    private final BridgeCore core;
    private final StatelessRequest current;
    private final RequestOrigin origin;
    private final ListenStreams allOpen;
    private final Caller caller;
    private final HostSubscriptions subscriptions;
    private boolean acknowledged;

    ListenStream(BridgeCore core, StatelessRequest current, RequestOrigin origin, ListenStreams allOpen) {
        this.core = core;
        this.current = current;
        this.origin = origin;
        this.allOpen = allOpen;
        this.caller = origin.callerOrNew();
        this.subscriptions =
                new HostSubscriptions(core.federation(), origin.scope(), caller, this::notify, this::finish);
    }

    void open(Cancellation hangUp) {
        if (!(current.request().params().get("notifications") instanceof ObjectNode wanted)) {
            throw RpcError.invalidParams("\"notifications\" must be an object");
        }
        if (!origin.principal().valid().getAsBoolean()) {
            throw HostErrors.render(CallException.credentialsExpired(), Revision.LATEST);
        }
        if (wanted.has("taskIds")) {
            StatelessTasks.requireExtension(current);
        }
        allOpen.add(this, origin.principal());
        hangUp.onCancel(cause -> {
            if (close()) {
                current.notifier().reply().end(null);
            }
        });
        List<CompletableFuture<Optional<String>>> watched = wanted.path("resourceSubscriptions")
                .valueStream()
                .filter(JsonNode::isString)
                .map(JsonNode::stringValue)
                .distinct()
                .map(uri -> subscriptions
                        .add(uri, Revision.LATEST)
                        .handle((done, failure) -> failure == null ? Optional.of(uri) : Optional.<String>empty()))
                .toList();
        core.federation()
                .list(origin.scope())
                .thenAcceptBoth(
                        Futures.all(watched),
                        (catalog, uris) -> acknowledge(
                                wanted,
                                catalog.library(),
                                uris.stream().flatMap(Optional::stream).toList()));
    }

    private void acknowledge(ObjectNode wanted, Library library, List<String> uris) {
        if (!allOpen.contains(this)) {
            return;
        }
        ObjectNode granted = Json.object();
        Set<Federation.Section> sections = EnumSet.noneOf(Federation.Section.class);
        for (Federation.Section section : Federation.Section.values()) {
            String key = HostSubscriptions.name(section) + "ListChanged";
            boolean offered = switch (section) {
                case TOOLS -> true;
                case PROMPTS -> library.has(Offering.Feature.PROMPTS);
                case RESOURCES -> library.has(Offering.Feature.RESOURCES);
            };
            if (offered && wanted.path(key).booleanValue(false)) {
                granted.put(key, true);
                sections.add(section);
            }
        }
        if (!uris.isEmpty()) {
            uris.forEach(granted.putArray("resourceSubscriptions")::add);
        }
        subscriptions.followLists(sections);
        acknowledged = true;
        ObjectNode params = tagged(Json.object().set("notifications", granted));
        current.notifier()
                .reply()
                .send(new RpcMessage.Notification("notifications/subscriptions/acknowledged", params));
    }

    private void notify(RpcMessage.Notification change) {
        if (acknowledged) {
            current.notifier().reply().offer(new RpcMessage.Notification(change.method(), tagged(change.params())));
        }
    }

    private ObjectNode tagged(ObjectNode holder) {
        return Meta.with(holder, Meta.SUBSCRIPTION_ID, current.request().id().json());
    }

    /** Ends the stream in the way that tells the host it was on purpose. */
    void finish() {
        if (close()) {
            current.answer("complete", tagged(Json.object()));
        }
    }

    private boolean close() {
        subscriptions.close();
        if (origin.caller() == null) {
            caller.leave();
        }
        return allOpen.remove(this);
    }
}
