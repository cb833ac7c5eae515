package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import tools.jackson.databind.node.ObjectNode;

/**
 * Loosening a subschema usually loosens the whole, but not under every keyword: a looser {@code not} refuses more, and
 * looser {@code oneOf} branches start to overlap.
 */
public final class Loosening {
    private Loosening() {}

    /**
     * Changes {@code schema}, which the caller must own, so that it accepts no less when what stands under {@code
     * keyword} is loosened.
     *
     * @return the keywords that were taken out, with their values
     */
    public static ObjectNode makeSafe(ObjectNode schema, String keyword) {
        List<String> unsafe = switch (keyword) {
            case "not", "oneOf" -> List.of(keyword);
            case "if" -> List.of("if", "then", "else");
            case "contains" -> List.of("maxContains");
            default -> List.of();
        };
        ObjectNode removed = Json.copy(schema).retain(unsafe);
        schema.remove(unsafe);
        if (removed.has("oneOf") && !schema.has("anyOf")) {
            schema.set("anyOf", removed.get("oneOf"));
        }
        return removed;
    }
}
