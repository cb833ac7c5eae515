package dev.toolbridge.internal.core.schema;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.json.Json;
import java.net.URI;
import java.net.URLDecoder;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonPointer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Where everything stands in a schema as it was written, and so what its references mean. Fetches nothing. */
final class SchemaIndex {
    private static final String NAMELESS = "schema:/";
    private static final Set<String> HOLD_DATA = Keywords.words("enum const default examples example");

    private record Place(String pointer, String base) {}

    private final ObjectNode root;
    private final String idKeyword;
    private final IdentityHashMap<JsonNode, Place> places = new IdentityHashMap<>();
    /** Schemas by their identifier, with or without an anchor. */
    private final Map<String, JsonNode> identified = new HashMap<>();

    private final Map<String, JsonNode> definitionsByName = new HashMap<>();

    SchemaIndex(ObjectNode root, Draft draft) {
        this.root = root;
        this.idKeyword = draft.idKeyword();
        identified.put(NAMELESS, root);
        visit(root, "", NAMELESS);
    }

    String pointerOf(JsonNode schema, String otherwise) {
        Place place = places.get(schema);
        return place == null ? otherwise : place.pointer();
    }

    /** Whether {@code reference}, written in {@code from}, leads out of this document. */
    boolean isRemote(JsonNode from, String reference) {
        return !identified.containsKey(document(baseOf(from), reference));
    }

    /** What {@code reference}, written in {@code from}, points to. */
    @Nullable
    JsonNode resolve(JsonNode from, String reference) {
        String document = document(baseOf(from), reference);
        JsonNode resource = identified.get(document);
        String fragment = fragment(reference);
        if (resource == null || fragment.isEmpty()) {
            return resource;
        }
        JsonNode target = fragment.startsWith("/")
                ? resource.at(JsonPointer.compile(fragment))
                : identified.get(document + "#" + fragment);
        return target != null && (target.isObject() || target.isBoolean()) ? target : null;
    }

    /** Like {@link #resolve}, for a dynamic reference: the outermost schema's anchor overrides the nearest. */
    @Nullable
    JsonNode resolveDynamic(JsonNode from, String reference) {
        JsonNode nearest = resolve(from, reference);
        JsonNode outermost = resolve(root, "#" + fragment(reference));
        return isDynamic(nearest) && isDynamic(outermost) ? outermost : nearest;
    }

    /** The definition that a dangling reference names. Schemas pasted into others leave such references behind. */
    @Nullable
    JsonNode definitionNamedBy(String reference) {
        return definitionsByName.get(reference.substring(reference.lastIndexOf('/') + 1));
    }

    private static boolean isDynamic(@Nullable JsonNode schema) {
        return schema != null && (schema.has("$dynamicAnchor") || schema.has("$recursiveAnchor"));
    }

    private String baseOf(JsonNode schema) {
        Place place = places.get(schema);
        return place == null ? NAMELESS : place.base();
    }

    private void visit(JsonNode node, String pointer, String outerBase) {
        if (node.isArray()) {
            for (int i = 0; i < node.size(); i++) {
                visit(node.get(i), pointer + "/" + i, outerBase);
            }
        } else if (node.isObject()) {
            String base = identify(node, outerBase);
            places.putIfAbsent(node, new Place(pointer, base));
            node.forEachEntry((keyword, value) -> visitKeyword(keyword, value, append(pointer, keyword), base));
        }
    }

    private void visitKeyword(String keyword, JsonNode value, String pointer, String base) {
        if (Keywords.HOLD_A_SCHEMA_MAP.contains(keyword)) {
            value.forEachEntry((name, member) -> visit(member, append(pointer, name), base));
            if (keyword.equals("$defs") || keyword.equals("definitions")) {
                value.forEachEntry(definitionsByName::putIfAbsent);
            }
        } else if (!HOLD_DATA.contains(keyword)) {
            visit(value, pointer, base);
        }
    }

    /** Records the names that {@code schema} gives itself, and returns the base of the references in it. */
    private String identify(JsonNode schema, String outerBase) {
        String id = Json.string(schema, idKeyword);
        String base = id == null ? outerBase : document(outerBase, id);
        if (id != null) {
            identified.putIfAbsent(base, schema);
            identified.putIfAbsent(base + "#" + fragment(id), schema);
        }
        for (String keyword : List.of("$anchor", "$dynamicAnchor")) {
            if (schema.get(keyword) instanceof StringNode anchor) {
                identified.putIfAbsent(base + "#" + anchor.stringValue(), schema);
            }
        }
        return base;
    }

    private static String document(String base, String reference) {
        int hash = reference.indexOf('#');
        String address = hash < 0 ? reference : reference.substring(0, hash);
        try {
            return address.isEmpty() ? base : URI.create(base).resolve(address).toString();
        } catch (IllegalArgumentException notAUri) {
            return address;
        }
    }

    private static String fragment(String reference) {
        int hash = reference.indexOf('#');
        String fragment = hash < 0 ? "" : reference.substring(hash + 1);
        try {
            return URLDecoder.decode(fragment.replace("+", "%2B"), UTF_8);
        } catch (IllegalArgumentException notEncoded) {
            return fragment;
        }
    }

    private static String append(String pointer, String name) {
        return pointer + "/" + name.replace("~", "~0").replace("/", "~1");
    }
}
