package dev.toolbridge.internal.netty.outbound.openapi;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.text.Digests;
import java.net.URI;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Gets the parts for one look at a description, a few at a time and within bounds. */
final class PartFetcher {
    private static final int MAX_PARTS = 5_000;
    private static final int MAX_MEBIBYTES = 32;

    /** As browsers do. A small server's backlog holds no more, and a dropped connection costs a second. */
    private static final int AT_ONCE = 6;

    /** A part's content, or why there is none. */
    static final class FetchedPart {
        final URI location;
        final byte @Nullable [] content;
        final String refusal;

        private FetchedPart(URI location, byte @Nullable [] content, String refusal) {
            this.location = location;
            this.content = content;
            this.refusal = refusal;
        }
    }

    /** What tells whether a part has changed: the digest of its content, or else its refusal. */
    record Version(boolean present, String mark) {}

    private final Loop loop;
    private final DescriptionLocation home;
    private final Map<URI, Version> before;
    private final Cancellation cancellation;
    private final Map<URI, Version> versions = new LinkedHashMap<>();
    private int room = MAX_MEBIBYTES << 20;
    private int asked;

    /** An outage of a part that was present {@code before} fails the fetch, so that its tools stay in use. */
    PartFetcher(Loop loop, DescriptionLocation home, Map<URI, Version> before, Cancellation cancellation) {
        this.loop = loop;
        this.home = home;
        this.before = before;
        this.cancellation = cancellation;
    }

    /** Of the parts so far, in the order that they were asked for. */
    Map<URI, Version> versions() {
        return versions;
    }

    /** Gives each part to {@code reader}, in order and off the loop. */
    CompletableFuture<?> fetch(List<URI> locations, Consumer<FetchedPart> reader) {
        CompletableFuture<?> done = completedFuture(null);
        for (int start = 0; start < locations.size(); start += AT_ONCE) {
            List<URI> batch = locations.subList(start, Math.min(start + AT_ONCE, locations.size()));
            done = done.thenCompose(earlier ->
                            Futures.all(batch.stream().map(this::fetch).toList()))
                    .thenCompose(parts -> loop.offload(() -> {
                        parts.stream().map(this::counted).forEach(reader);
                        return parts;
                    }));
        }
        return done;
    }

    private CompletableFuture<FetchedPart> fetch(URI location) {
        if (++asked > MAX_PARTS) {
            return completedFuture(
                    new FetchedPart(location, null, "a description may have only " + MAX_PARTS + " parts"));
        }
        CallException late = cancellation.cause();
        CompletableFuture<byte[]> content = late == null ? home.part(location, room) : failedFuture(late);
        return content.handle((bytes, failure) ->
                failure == null ? new FetchedPart(location, bytes, "") : refused(location, failure));
    }

    private FetchedPart refused(URI location, Throwable failure) {
        if (Futures.unwrap(failure) instanceof IllegalArgumentException refusal) {
            return new FetchedPart(location, null, String.valueOf(refusal.getMessage()));
        }
        CallException outage = CallException.from(failure);
        if (before.containsKey(location) && before.get(location).present()) {
            throw new CallException(outage.kind(), location.getRawPath() + ": " + outage.getMessage());
        }
        return new FetchedPart(location, null, outage.getMessage());
    }

    private FetchedPart counted(FetchedPart fetched) {
        FetchedPart part = fetched.content != null && fetched.content.length > room
                ? new FetchedPart(
                        fetched.location, null, "a description's parts may hold only " + MAX_MEBIBYTES + " MiB in all")
                : fetched;
        byte[] content = part.content;
        room -= content == null ? 0 : content.length;
        versions.put(
                part.location,
                new Version(content != null, content == null ? part.refusal : Digests.sha256Hex(content)));
        return part;
    }
}
