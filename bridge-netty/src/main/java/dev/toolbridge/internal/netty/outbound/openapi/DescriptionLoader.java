package dev.toolbridge.internal.netty.outbound.openapi;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.openapi.Description;
import dev.toolbridge.internal.adapters.openapi.DescriptionFiles;
import dev.toolbridge.internal.core.call.Cancellation;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.netty.config.ConfigException;
import dev.toolbridge.internal.netty.config.Documents;
import dev.toolbridge.internal.netty.config.OpenApiConfig;
import dev.toolbridge.internal.netty.net.client.HttpClient;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** Reads a description with the parts that its tools need, and again only when one of them has changed. Belongs to the loop. */
final class DescriptionLoader {
    private final Loop loop;
    private final OpenApiConfig config;
    private final DescriptionLocation home;
    private String knownDigest = "";
    private Map<URI, PartFetcher.Version> knownParts = Map.of();

    /** {@code authorized} is for a description that its own service shows only with credentials. */
    DescriptionLoader(Loop loop, HttpClient client, Supplier<HttpClient> authorized, OpenApiConfig config) {
        this.loop = loop;
        this.config = config;
        this.home = config.specIsFile()
                ? new LocalDescription(loop, Path.of(config.spec()), config.configFolder())
                : new RemoteDescription(loop, client, authorized, config);
    }

    /** What {@code use} makes of the description, off the loop; or nothing if it has already made something of this one. */
    <T> CompletableFuture<Optional<T>> load(Cancellation cancellation, Function<Description, T> use) {
        loop.assertInLoop();
        return home.description()
                .thenCompose(main -> loop.offload(() -> Digests.sha256Hex(main))
                        .thenCompose(digest -> isKnown(digest, cancellation)
                                .thenCompose(known -> known
                                        ? completedFuture(Optional.<T>empty())
                                        : readAnew(main, digest, cancellation, use)
                                                .thenApply(Optional::of))))
                .whenComplete((loaded, failure) -> home.keepOnly(knownParts.keySet()));
    }

    private CompletableFuture<Boolean> isKnown(String digest, Cancellation cancellation) {
        if (!digest.equals(knownDigest)) {
            return completedFuture(false);
        }
        PartFetcher fetcher = new PartFetcher(loop, home, knownParts, cancellation);
        return fetcher.fetch(List.copyOf(knownParts.keySet()), unread -> {})
                .thenApply(done -> fetcher.versions().equals(knownParts));
    }

    private <T> CompletableFuture<T> readAnew(
            byte[] main, String digest, Cancellation cancellation, Function<Description, T> use) {
        String name = config.specIsFile() ? Path.of(config.spec()).toString() : "its description";
        PartFetcher fetcher = new PartFetcher(loop, home, knownParts, cancellation);
        return loop.offload(() -> new DescriptionFiles(config.spec(), Documents.parse(name, main)))
                .thenCompose(parts -> readWhole(parts, fetcher))
                .thenCompose(description -> loop.offload(() -> use.apply(description)))
                .thenApply(made -> {
                    knownDigest = digest;
                    knownParts = fetcher.versions();
                    return made;
                });
    }

    private CompletableFuture<Description> readWhole(DescriptionFiles parts, PartFetcher fetcher) {
        return loop.offload(() -> Description.read(parts, config.selection(), config.fixed()))
                .thenCompose(description -> parts.wanted().isEmpty()
                        ? completedFuture(description)
                        : fetcher.fetch(parts.wanted(), part -> add(part, parts))
                                .thenCompose(done -> readWhole(parts, fetcher)));
    }

    private static void add(PartFetcher.FetchedPart part, DescriptionFiles parts) {
        String name = parts.nameOf(part.location);
        if (part.content == null) {
            parts.refuse(part.location, name + ": " + part.refusal);
            return;
        }
        try {
            parts.add(part.location, Documents.parse(name, part.content));
        } catch (ConfigException e) {
            parts.refuse(part.location, String.valueOf(e.getMessage()));
        }
    }
}
