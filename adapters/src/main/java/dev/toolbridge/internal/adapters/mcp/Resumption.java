package dev.toolbridge.internal.adapters.mcp;

import dev.toolbridge.internal.core.json.Json;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * What a suspended call's detail, and the {@link CallListener#resumption() resumption} that continues it, hold beside
 * MCP's own fields: which server asked. Answers and state go to no other.
 */
public final class Resumption {
    public static final String ORIGIN = "origin";

    private Resumption() {}

    /** {@code address} tells the server from one that a later config puts under the same name. */
    public static ObjectNode origin(String source, String address) {
        return Json.object().put("name", source).put("address", address);
    }

    /** Null for a first round, and for a host that sent answers without the {@code requestState}. */
    public static @Nullable String sourceOf(@Nullable ObjectNode resumption) {
        return resumption == null ? null : Json.string(resumption.path(ORIGIN), "name");
    }

    /** The params to add for the server with this {@code origin}: none if it was another that asked. */
    public static ObjectNode paramsFor(ObjectNode origin, ObjectNode resumption) {
        if (!resumption.has(ORIGIN)) {
            return resumption;
        }
        return origin.equals(resumption.get(ORIGIN)) ? Json.without(resumption, ORIGIN) : Json.object();
    }
}
