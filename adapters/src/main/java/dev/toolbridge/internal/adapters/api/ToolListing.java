package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.SlowWork;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.memory.Reservation;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.turn.OfferedTool;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A catalog's tools in one dialect, ready to send. */
public final class ToolListing {

    private static final JsonReader READER =
            JsonReader.strict(Integer.MAX_VALUE).keepingText();

    private final byte[] body;
    private final String etag;
    private volatile @Nullable JsonNode json;

    private ToolListing(JsonNode json) {

        this.body = Json.bytes(json);
        this.etag = Digests.etag(body);
    }

    /** Made once for each catalog and dialect, off the loop and in the turn of the owner of {@code memory}. */
    public static CompletableFuture<ToolListing> of(Catalog catalog, Dialect dialect, Loop loop, Reservation memory) {
        return catalog.renderOffLoop(
                loop, memory, new Key(dialect), ToolListing.class, unused -> make(catalog, dialect));
    }

    /** The same on the calling thread, as {@link SlowWork}. */
    public static ToolListing of(Catalog catalog, Dialect dialect) {
        return catalog.rendering(new Key(dialect), ToolListing.class, unused -> make(catalog, dialect));
    }

    private static ToolListing make(Catalog catalog, Dialect dialect) {
        // It is kept with the catalog, so no one request pays for it.
        return Reservation.UNLIMITED.meter(() -> new ToolListing(dialect.writeTools(catalog.toolsToList().stream()
                .map(tool -> OfferedTool.of(tool, dialect))
                .toList())));
    }

    /** Kept only once asked for, since most listings are only sent. */
    public JsonNode json() {
        JsonNode tree = json;
        if (tree == null) {
            SlowWork.ahead();
            tree = Reservation.UNLIMITED.meter(() -> READER.read(body));
            json = tree;
        }
        return tree;
    }

    /** The JSON as UTF-8. Shared, so not to be changed. */
    public byte[] body() {
        return body;
    }

    /** The value of the {@code ETag} header, quotes included. */
    public String etag() {
        return etag;
    }

    private record Key(Dialect dialect) {}
}
