package dev.toolbridge.internal.adapters.mcp.client;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.mcp.Extensions;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.Source;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** Keeps what the catalog knows of a server up to date, over the connection that callers share. */
final class OfferingTracker implements ConnectionManager.Delegate {
    private static final Duration MIN_REVALIDATION_GAP = Duration.ofSeconds(1);
    private static final Duration RETRY_DELAY = Duration.ofSeconds(5);

    /** Stands in for the time to live that a handshake-era server cannot give. */
    private static final Duration HANDSHAKE_FRESHNESS = Duration.ofSeconds(30);

    /** After this many readings in a row, each waits for {@link #THROTTLE_PAUSE} until the server has been as quiet. */
    private static final int UNTHROTTLED_READINGS = 5;

    private static final Duration THROTTLE_PAUSE = Duration.ofMillis(500);

    /** Stands in for the callers on a connection that only serves lists, so that the server shows all its tools. */
    private static final CallListener NOBODY = new CallListener() {
        @Override
        public CompletableFuture<ObjectNode> ask(Question question) {
            return question.kind() == Question.Kind.ROOTS
                    ? completedFuture(Json.object().set("roots", Json.array()))
                    : CallListener.super.ask(question);
        }
    };

    private final Loop loop;
    private final UpstreamSettings settings;
    private final Source.Listener listener;
    private @Nullable McpConnection connection;
    private Loop.Timer retry = Loop.Timer.NONE;
    private boolean reading;
    private boolean changedSince;
    private boolean toldOfChanges;
    private Offering known = Offering.NOTHING;
    private Duration freshFor = Duration.ZERO;
    private long readAt;
    private int readingsInARow;

    /** Completes when the next reading to begin has ended. */
    private CompletableFuture<Offering> nextReading = new CompletableFuture<>();

    OfferingTracker(Loop loop, UpstreamSettings settings, Source.Listener listener) {
        this.loop = loop;
        this.settings = settings;
        this.listener = listener;
        this.readAt = loop.nanoTime() - HANDSHAKE_FRESHNESS.toNanos();
    }

    @Override
    public ObjectNode capabilities(boolean cautious) {
        ObjectNode capabilities = Json.object();
        ObjectNode elicitation = capabilities.putObject("elicitation");
        ObjectNode sampling = capabilities.putObject("sampling");
        if (!cautious) {
            elicitation.set("form", Json.object()).set("url", Json.object());
            sampling.putObject("tools");
        }
        if (settings.isolation() != null) {
            capabilities.putObject("roots");
        }
        return cautious ? capabilities : Extensions.withApps(capabilities);
    }

    @Override
    public @Nullable CallListener soleUser() {
        return settings.isolation() == null ? null : NOBODY;
    }

    @Override
    public void connected(McpConnection established) {
        connection = established;
        ObjectNode filter = Json.object();
        toldOfChanges = true;
        for (String list : List.of("tools", "prompts", "resources")) {
            if (established.capability(list).path("listChanged").booleanValue(false)) {
                filter.put(list + "ListChanged", true);
            } else if (established.capability(list).isObject()) {
                toldOfChanges = false;
            }
        }
        if (established.revision().isStateless() && !filter.isEmpty()) {
            new ListenSubscription(loop, established, filter, this::listChanged).start();
        }
        listChanged();
    }

    @Override
    public void failed(String reason) {
        listener.fail(reason);
    }

    /** Reads the lists again once their time to live has passed, unless they have none and the server announces changes. */
    void revalidate() {
        Duration age = age();
        boolean expires = !toldOfChanges || !known.freshFor().isZero();
        if (expires && !reading && age.compareTo(freshFor) >= 0 && age.compareTo(MIN_REVALIDATION_GAP) >= 0) {
            listChanged();
        }
    }

    /** Reads the lists again, and gives what is known after that, whether or not it worked. */
    CompletableFuture<Offering> refresh() {
        CompletableFuture<Offering> refreshed = nextReading;
        listChanged();
        return refreshed;
    }

    private Duration age() {
        return Duration.ofNanos(loop.nanoTime() - readAt);
    }

    /** One reading runs at a time; changes during it cause one more. */
    @Override
    public void listChanged() {
        if (reading) {
            changedSince = true;
            return;
        }
        reading = true;
        retry.cancel();
        readingsInARow = age().compareTo(THROTTLE_PAUSE) < 0 ? readingsInARow + 1 : 0;
        if (readingsInARow < UNTHROTTLED_READINGS) {
            read();
        } else {
            loop.schedule(THROTTLE_PAUSE, this::read);
        }
    }

    private void read() {
        McpConnection current = connection;
        changedSince = false;
        CompletableFuture<Offering> thisReading = nextReading;
        nextReading = new CompletableFuture<>();
        if (current == null || !current.isUsable()) {
            reading = false;
            thisReading.complete(known);
            return;
        }
        new OfferingReader(loop, settings, current, known).read(listener::offer).whenComplete((offering, failure) -> {
            reading = false;
            readAt = loop.nanoTime();
            if (failure == null) {
                known = offering;
                freshFor = current.revision().isStateless() ? offering.freshFor() : HANDSHAKE_FRESHNESS;
                listener.offer(offering);
            } else if (current.isUsable()) {
                listener.fail(Excerpt.of(CallException.from(failure).getMessage()));
                retry = loop.schedule(RETRY_DELAY, this::listChanged);
            }
            if (changedSince) {
                listChanged();
            }
            thisReading.complete(known);
        });
    }
}
