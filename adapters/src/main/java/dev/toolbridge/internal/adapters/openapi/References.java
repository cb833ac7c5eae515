package dev.toolbridge.internal.adapters.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.text.Excerpt;
import java.net.URLDecoder;
import java.util.function.Predicate;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** Follows {@code $ref}s within one description. Other documents are never fetched. */
record References(JsonNode document) {
    private static final int MAX_HOPS = 32;

    static boolean isLocal(String reference) {
        return reference.startsWith("#");
    }

    /** Throws {@link IllegalArgumentException} if there is nothing there. */
    JsonNode target(String reference) {
        if (!isLocal(reference)) {
            throw new IllegalArgumentException(
                    "its $ref " + Excerpt.of(reference) + " points to another document, and those are never fetched");
        }
        JsonNode target = MissingNode.getInstance();
        if (reference.startsWith("#/")) {
            String pointer = reference.substring(1);
            target = document.at(pointer);
            if (target.isMissingNode() && pointer.contains("%")) {
                target = document.at(URLDecoder.decode(pointer.replace("+", "%2B"), UTF_8));
            }
        }
        if (target.isMissingNode()) {
            throw new IllegalArgumentException("its $ref " + Excerpt.of(reference) + " points at nothing");
        }
        return target;
    }

    /** A parameter, body or path item itself, with what was written beside the references to it on top. */
    JsonNode resolve(JsonNode written) {
        return follow(written, node -> true);
    }

    /** As {@link #resolve} for a schema, stopping where a reference is remote or has constraints beside it. */
    JsonNode resolveSchema(JsonNode written) {
        return follow(
                written,
                node -> isLocal(node.path("$ref").stringValue())
                        && Json.without(node, "$ref").propertyNames().stream().noneMatch(Keywords::constrains));
    }

    private JsonNode follow(JsonNode written, Predicate<JsonNode> follows) {
        JsonNode node = written;
        for (int hops = 0; node.path("$ref").isString() && follows.test(node); hops++) {
            String reference = node.path("$ref").stringValue();
            if (hops == MAX_HOPS) {
                throw new IllegalArgumentException("its $ref " + Excerpt.of(reference) + " only leads back to itself");
            }
            JsonNode target = target(reference);
            node = node.size() == 1 || !target.isObject()
                    ? target
                    : Json.without(target).setAll(Json.without(node, "$ref"));
        }
        return node;
    }
}
