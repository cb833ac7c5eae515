package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.Keywords;
import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.PercentEncoding;
import java.net.URI;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonPointer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/**
 * Follows {@code $ref}s within and between a description's parts.
 *
 * @param warnings the faults that were worked around, each said once
 */
record References(DescriptionFiles parts, Set<String> warnings) {
    private static final List<String> NOT_SCHEMAS =
            List.of("properties", "patternProperties", "required", "enum", "description");
    private static final List<String> SCHEMA_LISTS = List.of("allOf", "anyOf", "oneOf");

    private static final int MAX_HOPS = 32;

    /** Where a reference leads, the same from whichever part it is written in. */
    record Address(URI document, String pointer) {
        /** The pointer's last step, or else the file's name without its extension. */
        String name() {
            String path = pointer.isEmpty() ? String.valueOf(document.getPath()).replaceFirst("\\.\\w+$", "") : pointer;
            return path.substring(path.lastIndexOf('/') + 1);
        }
    }

    /** {@code holder} has a {@code $ref}. Throws {@link IllegalArgumentException} if that is malformed. */
    Address addressIn(JsonNode holder) {
        URI origin = parts.originOf(holder.path("$ref"));
        String reference = holder.path("$ref").stringValue();
        String[] pieces = reference.split("#", 2);
        try {
            // Files are named after paths, as in users_{id}.yaml, and nobody encodes that.
            return new Address(
                    pieces[0].isEmpty()
                            ? origin
                            : origin.resolve(UrlText.literal(pieces[0])).normalize(),
                    pieces.length == 1 ? "" : pieces[1]);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("its $ref " + Excerpt.of(reference) + " is neither a path nor a URL");
        }
    }

    JsonNode target(Address address) {
        return target(address, new Walk());
    }

    /**
     * A parameter, body, operation or path item itself, with what was written beside the references to it on top.
     * Throws {@link IllegalArgumentException} if a reference is broken.
     */
    JsonNode resolve(JsonNode written) {
        return follow(written, node -> true, new Walk());
    }

    /** As {@link #resolve}, but a broken reference is ignored with a warning. */
    JsonNode resolveOrIgnore(JsonNode written) {
        return followOrIgnore(written, node -> true);
    }

    /** As {@link #resolveOrIgnore} for a schema, stopping where a reference has constraints beside it. */
    JsonNode resolveSchema(JsonNode written) {
        return withKeywordsResolved(followOrIgnore(
                written,
                node -> Json.without(node, "$ref").propertyNames().stream().noneMatch(Keywords::constrains)));
    }

    /** Where the reference of {@code schema} leads; null if it has none, or a broken one. */
    @Nullable
    Address intactAddressIn(JsonNode schema) {
        try {
            Address address = schema.path("$ref").isString() ? addressIn(schema) : null;
            if (address != null) {
                target(address);
            }
            return address;
        } catch (IllegalArgumentException e) {
            warnOfIgnoring(e);
            return null;
        }
    }

    /**
     * Bundlers follow a reference anywhere, so authors write {@code properties: {$ref: ...}}. Gives the same instance
     * for a schema that has no such keyword.
     */
    JsonNode withKeywordsResolved(JsonNode schema) {
        JsonNode resolved = schema;
        for (String keyword : NOT_SCHEMAS) {
            if (schema.path(keyword).path("$ref").isString()) {
                JsonNode value = resolveOrIgnore(schema.path(keyword));
                boolean isWholeSchema = value.path("type").isString() && value.has(keyword);
                resolved = Json.without(resolved).set(keyword, isWholeSchema ? value.path(keyword) : value);
            }
        }
        for (String keyword : SCHEMA_LISTS) {
            if (schema.path(keyword).path("$ref").isString()) {
                JsonNode value = resolveOrIgnore(schema.path(keyword));
                resolved = Json.without(resolved)
                        .set(keyword, value.isArray() ? value : Json.array().add(schema.path(keyword)));
            }
        }
        return resolved;
    }

    private JsonNode followOrIgnore(JsonNode written, Predicate<JsonNode> follows) {
        try {
            return follow(written, follows, new Walk());
        } catch (IllegalArgumentException e) {
            warnOfIgnoring(e);
            return Json.without(written, "$ref");
        }
    }

    private void warnOfIgnoring(IllegalArgumentException broken) {
        warnings.add("a reference is ignored: " + broken.getMessage());
    }

    private JsonNode follow(JsonNode written, Predicate<JsonNode> follows, Walk walk) {
        JsonNode node = written;
        while (node.path("$ref").isString() && follows.test(node)) {
            JsonNode target = target(addressIn(node), walk);
            node = node.size() == 1 || !target.isObject()
                    ? target
                    : Json.without(target).setAll(Json.without(node, "$ref"));
        }
        return node;
    }

    private JsonNode target(Address address, Walk walk) {
        if (++walk.hops > MAX_HOPS) {
            throw broken(address, "only leads back to itself");
        }
        JsonNode document = parts.get(address.document());
        if (document == null) {
            // Reading goes on, so as to learn of the other parts that are wanted.
            walk.lacksPart = true;
            return Json.object();
        }
        String pointer = address.pointer();
        JsonNode target = at(document, pointer, walk);
        if (target.isMissingNode() && pointer.contains("%")) {
            target = at(document, PercentEncoding.decode(pointer), walk);
        }
        if (target.isMissingNode() && !walk.lacksPart) {
            throw broken(address, "points at nothing");
        }
        return target.isMissingNode() ? Json.object() : target;
    }

    /** Goes through references on the way, as bundlers do for {@code schemas: {$ref: schemas/index.yaml}}. */
    private JsonNode at(JsonNode document, String pointer, Walk walk) {
        if (!pointer.isEmpty() && !pointer.startsWith("/")) {
            return MissingNode.getInstance();
        }
        JsonNode node = document;
        for (JsonPointer rest = JsonPointer.compile(pointer);
                !rest.matches() && !node.isMissingNode();
                rest = rest.tail()) {
            String key = rest.getMatchingProperty();
            node = follow(node, holder -> !holder.has(key), walk);
            node = node.isArray() ? node.path(rest.getMatchingIndex()) : node.path(key);
        }
        return node;
    }

    private IllegalArgumentException broken(Address address, String how) {
        return new IllegalArgumentException("its $ref " + parts.nameOf(address.document())
                + (address.pointer().isEmpty() ? "" : "#" + Excerpt.of(address.pointer())) + " " + how);
    }

    /** The way to one target, however many references that takes. */
    private static final class Walk {
        int hops;
        boolean lacksPart;
    }
}
