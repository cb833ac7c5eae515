package dev.toolbridge.internal.adapters.mcp;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.IntNode;
import tools.jackson.databind.node.LongNode;

/** A JSON-RPC id, kept as it was written: {@code 1} and {@code "1"} are different ids. */
public record RequestId(JsonNode json) {
    public static RequestId of(long number) {
        return new RequestId(number == (int) number ? IntNode.valueOf((int) number) : LongNode.valueOf(number));
    }

    /** Null unless {@code json} is a string or a number. */
    public static @Nullable RequestId from(@Nullable JsonNode json) {
        return json != null && (json.isString() || json.isNumber()) ? new RequestId(json) : null;
    }

    /** The number that {@link #of} was given, even if the peer echoed it as a string; -1 for any other id. */
    public long minted() {
        return json.asLong(-1);
    }
}
