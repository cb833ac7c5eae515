package dev.toolbridge.internal.adapters.api;

import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.JsonReader;
import dev.toolbridge.internal.core.text.Digests;
import dev.toolbridge.internal.core.turn.OfferedTool;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A catalog's tools in one dialect, ready to send. */
public final class ToolListing {

    private static final JsonReader READER = JsonReader.strict(Integer.MAX_VALUE);
    /** Making a listing takes many times its size in heap, so they are made one at a time. */
    private static final Object MAKING = new Object();

    private final byte[] body;
    private final String etag;
    private volatile @Nullable JsonNode json;

    private ToolListing(JsonNode json) {

        this.body = Json.bytes(json);
        this.etag = Digests.etag(body);
    }

    /** Made once for each catalog and dialect. That lowers every schema, so it belongs off the loop. */
    public static ToolListing of(Catalog catalog, Dialect dialect) {
        Key key = new Key(dialect);
        return catalog.rendering(key, ToolListing.class, missing -> {
            synchronized (MAKING) {
                return catalog.rendering(
                        key,
                        ToolListing.class,
                        stillMissing -> new ToolListing(dialect.writeTools(catalog.tools().stream()
                                .map(tool -> OfferedTool.of(tool, dialect))
                                .toList())));
            }
        });
    }

    /** Kept only once asked for, since most listings are only sent. */
    public JsonNode json() {
        JsonNode tree = json;
        if (tree == null) {
            tree = READER.read(body);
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
