package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.PercentEncoding;
import java.net.URI;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonPointer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Where everything stands in a schema as it was written, and so what its references mean. Fetches nothing. */
final class SchemaIndex {
    private static final String NAMELESS = "schema:/";
    private static final Set<String> HOLD_DATA = Keywords.words("enum const default examples example");

    /** A definition is copied for each scope that uses it, and scopes can multiply. */
    private static final int MAX_SCOPES = 16;

    private record Location(String pointer, String base) {}

    private final Draft draft;
    private final IdentityHashMap<JsonNode, Location> locations = new IdentityHashMap<>();
    /** Schemas by their identifier, with or without an anchor. */
    private final Map<String, JsonNode> identified = new HashMap<>();

    private final Map<String, JsonNode> definitionsByName = new HashMap<>();
    /** By resource. {@code $recursiveAnchor} is the one with an empty name. */
    private final Map<String, Set<String>> dynamicAnchors = new HashMap<>();

    private final Set<DynamicScope> scopes = new HashSet<>();
    /** What stands under an unknown keyword may be a schema, but its identifiers yield to those of real ones. */
    private final Deque<Runnable> doubtfulVisits = new ArrayDeque<>();

    SchemaIndex(ObjectNode root, Draft draft) {
        this.draft = draft;
        identified.put(NAMELESS, root);
        visit(root, "", NAMELESS);
        while (!doubtfulVisits.isEmpty()) {
            doubtfulVisits.remove().run();
        }
    }

    String pointerOf(JsonNode schema, String otherwise) {
        Location location = locations.get(schema);
        return location == null ? otherwise : location.pointer();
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

    /** Like {@link #resolve}, but a dynamic anchor gives way to the outermost one of its name in {@code scope}. */
    @Nullable
    JsonNode resolveDynamic(JsonNode from, String reference, DynamicScope scope) {
        JsonNode nearest = resolve(from, reference);
        String anchor = fragment(reference);
        String outermost = scope.resources().get(anchor);
        return nearest != null && outermost != null && anchor.equals(dynamicAnchorOf(nearest))
                ? identified.get(anchor.isEmpty() ? outermost : outermost + "#" + anchor)
                : nearest;
    }

    /** The scope inside {@code schema}, when that is reached from {@code outer}. */
    DynamicScope enter(JsonNode schema, DynamicScope outer) {
        String resource = baseOf(schema);
        DynamicScope inner = outer.through(resource, dynamicAnchors.getOrDefault(resource, Set.of()));
        if (scopes.size() < MAX_SCOPES) {
            scopes.add(inner);
        }
        return scopes.contains(inner) ? inner : outer;
    }

    /** The definition that a dangling reference names. Schemas pasted into others leave such references behind. */
    @Nullable
    JsonNode definitionNamedBy(String reference) {
        return definitionsByName.get(reference.substring(reference.lastIndexOf('/') + 1));
    }

    private static @Nullable String dynamicAnchorOf(JsonNode schema) {
        return BooleanNode.TRUE.equals(schema.get("$recursiveAnchor")) ? "" : Json.string(schema, "$dynamicAnchor");
    }

    private String baseOf(JsonNode schema) {
        Location location = locations.get(schema);
        return location == null ? NAMELESS : location.base();
    }

    private void visit(JsonNode node, String pointer, String outerBase) {
        if (node.isArray()) {
            for (int i = 0; i < node.size(); i++) {
                visit(node.get(i), pointer + "/" + i, outerBase);
            }
        } else if (node.isObject()) {
            String base = identify(node, outerBase);
            locations.putIfAbsent(node, new Location(pointer, ignoresIdentifier(node, pointer) ? outerBase : base));
            node.forEachEntry((keyword, value) -> visitKeyword(keyword, value, append(pointer, keyword), base));
        }
    }

    private void visitKeyword(String keyword, JsonNode value, String pointer, String base) {
        if (Keywords.HOLD_A_SCHEMA_MAP.contains(keyword)) {
            value.forEachEntry((name, member) -> visit(member, append(pointer, name), base));
            if (keyword.equals("$defs") || keyword.equals("definitions")) {
                value.forEachEntry(definitionsByName::putIfAbsent);
            }
        } else if (Keywords.constrains(keyword) && !HOLD_DATA.contains(keyword)) {
            visit(value, pointer, base);
        } else if (value.isContainer() && !HOLD_DATA.contains(keyword)) {
            doubtfulVisits.add(() -> visit(value, pointer, base));
        }
    }

    /** Records the names that {@code schema} gives itself, and returns the base of the references in it. */
    private String identify(JsonNode schema, String outerBase) {
        String id = Json.string(schema, draft.idKeyword());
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
        String dynamicAnchor = dynamicAnchorOf(schema);
        if (dynamicAnchor != null) {
            dynamicAnchors.computeIfAbsent(base, first -> new HashSet<>()).add(dynamicAnchor);
        }
        return base;
    }

    /**
     * Old drafts ignore an identifier beside {@code $ref}. Yet a whole document is often just those two and its
     * definitions, so it counts at the root and for a reference that is only a fragment.
     */
    private boolean ignoresIdentifier(JsonNode schema, String pointer) {
        return draft.ignoresWhatIsBesideReferences()
                && !pointer.isEmpty()
                && schema.get("$ref") instanceof StringNode reference
                && !reference.stringValue().startsWith("#");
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
            return PercentEncoding.decode(fragment);
        } catch (IllegalArgumentException notEncoded) {
            return fragment;
        }
    }

    private static String append(String pointer, String name) {
        return pointer + "/" + name.replace("~", "~0").replace("/", "~1");
    }
}
