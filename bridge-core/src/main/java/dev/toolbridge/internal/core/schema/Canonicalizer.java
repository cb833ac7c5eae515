package dev.toolbridge.internal.core.schema;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Excerpt;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Builds one {@link CanonicalSchema}. */
final class Canonicalizer {
    private static final Set<String> IDENTIFIERS =
            Keywords.words("$id $anchor $dynamicAnchor $recursiveAnchor $vocabulary $schema");
    private static final Pattern UNSAFE_IN_A_NAME = Pattern.compile("[^A-Za-z0-9_.-]");
    private static final Pattern META_SCHEMA = Pattern.compile("https?://json-schema\\.org/.*");

    private record Definition(String name, JsonNode original, DynamicScope scope) {}

    private final ObjectNode original;
    private final Draft draft;
    private final SchemaIndex index;
    private final ObjectNode definitions = Json.object();
    private final Map<DynamicScope, IdentityHashMap<JsonNode, String>> names = new HashMap<>();
    private final IdentityHashMap<JsonNode, String> origins = new IdentityHashMap<>();
    private final Deque<Definition> referenced = new ArrayDeque<>();
    private final Deque<Definition> declared = new ArrayDeque<>();
    private final List<CanonicalSchema.Change> changes = new ArrayList<>();
    private final List<String> remoteReferences = new ArrayList<>();

    Canonicalizer(ObjectNode original) {
        this.original = original;
        this.draft = Draft.declaredBy(original);
        this.index = new SchemaIndex(original, draft);
    }

    CanonicalSchema run() {
        ObjectNode root = (ObjectNode) visit(original, "", DynamicScope.EMPTY);
        visitReferenced();
        List<String> usedRemoteReferences = List.copyOf(remoteReferences);
        while (!declared.isEmpty()) {
            Definition unused = declared.remove();
            nameOf(unused.original(), unused.name(), unused.scope());
            visitReferenced();
        }
        for (ObjectNode looping : ReferenceLoops.in(definitions)) {
            looping.remove("$ref");
            new ChangeLog(origins.getOrDefault(looping, ""), changes)
                    .fault("ignored $ref, which only leads back to itself");
        }
        FaultContainment.apply(root, definitions, origins, changes);
        return new CanonicalSchema(
                root, definitions, changes.stream().distinct().toList(), origins, usedRemoteReferences);
    }

    /** A queue, not recursion: a chain of references can be far longer than a schema is deep. */
    private void visitReferenced() {
        while (!referenced.isEmpty()) {
            Definition next = referenced.remove();
            definitions.set(next.name(), visit(next.original(), "", next.scope()));
        }
    }

    private JsonNode visit(JsonNode written, String parentPointer, DynamicScope outerScope) {
        if (written.isBoolean()) {
            return written;
        }
        ChangeLog report = new ChangeLog(index.pointerOf(written, parentPointer), changes);
        if (!(written instanceof ObjectNode keywords)) {
            report.fault("ignored " + KeywordPhrases.quote(written) + ", which stands where a schema should");
            ObjectNode anything = Json.object();
            origins.put(anything, report.pointer());
            return anything;
        }
        DynamicScope scope = index.enter(written, outerScope);
        ObjectNode schema = Json.copy(keywords);
        origins.put(schema, report.pointer());
        draft.upgrade(schema, report);
        KeywordRepairs.apply(schema, report);
        takeIdentifiersAndDefinitions(schema, scope, report);
        for (String keyword : List.copyOf(schema.propertyNames())) {
            schema.set(
                    keyword,
                    Keywords.mapSubschemas(keyword, schema.get(keyword), sub -> visit(sub, report.pointer(), scope)));
        }
        link(schema, written, scope, report);
        NullableFlag.rewrite(schema, report);
        return schema;
    }

    private void takeIdentifiersAndDefinitions(ObjectNode schema, DynamicScope scope, ChangeLog report) {
        for (String keyword : IDENTIFIERS) {
            JsonNode value = schema.remove(keyword);
            if (value != null && !(report.pointer().isEmpty() && isPlainHeader(keyword, value))) {
                report.rewrote("removed " + keyword + ", since every reference is now a plain pointer");
            }
        }
        for (String keyword : List.of("$defs", "definitions")) {
            Json.objectAt(schema, keyword)
                    .forEachEntry((name, member) -> declared.add(new Definition(name, member, scope)));
            schema.remove(keyword);
        }
        // Where schemas made from OpenAPI keep their definitions. Those in use are reached through references.
        schema.remove("components");
    }

    private static boolean isPlainHeader(String keyword, JsonNode value) {
        return keyword.equals("$schema")
                || (keyword.equals("$id")
                        && value.isString()
                        && !value.stringValue().contains("#"));
    }

    private void link(ObjectNode schema, JsonNode written, DynamicScope scope, ChangeLog report) {
        for (String keyword : List.of("$ref", "$dynamicRef", "$recursiveRef")) {
            if (!(schema.remove(keyword) instanceof StringNode reference)) {
                continue;
            }
            JsonNode target = target(written, keyword, reference.stringValue(), scope, report);
            if (target != null && !schema.has("$ref")) {
                String pointer = index.pointerOf(target, reference.stringValue());
                String name = nameOf(
                        target, pointer.isEmpty() ? "root" : pointer.substring(pointer.lastIndexOf('/') + 1), scope);
                schema.put("$ref", CanonicalSchema.REFERENCE_PREFIX + name);
            }
        }
    }

    private @Nullable JsonNode target(
            JsonNode from, String keyword, String reference, DynamicScope scope, ChangeLog report) {
        String shown = keyword + " " + Excerpt.of(reference);
        if (index.isRemote(from, reference)) {
            // A meta-schema only says that an argument is itself a schema, which a tool can do without.
            if (!META_SCHEMA.matcher(reference).matches()) {
                remoteReferences.add(reference);
            }
            report.fault("ignored " + shown + ", since other documents are never fetched");
            return null;
        }
        boolean plain = keyword.equals("$ref");
        JsonNode target = plain ? index.resolve(from, reference) : index.resolveDynamic(from, reference, scope);
        if (target == null) {
            JsonNode meant = index.definitionNamedBy(reference);
            report.fault(
                    meant == null
                            ? "ignored " + shown + ", which points at nothing"
                            : "read " + shown + ", which points at nothing, as the definition of that name");
            return meant;
        }
        if (!plain || !(reference.equals("#") || reference.startsWith("#/"))) {
            report.rewrote("wrote " + shown + " as a plain pointer");
        }
        return target;
    }

    /** The name of {@code target} among the definitions, to which it is added on first use. */
    private String nameOf(JsonNode target, String preferred, DynamicScope outerScope) {
        DynamicScope scope = index.enter(target, outerScope);
        return names.computeIfAbsent(scope, first -> new IdentityHashMap<>()).computeIfAbsent(target, first -> {
            String stem = preferred.isEmpty()
                    ? "_"
                    : UNSAFE_IN_A_NAME.matcher(preferred).replaceAll("_");
            String name = stem;
            for (int n = definitions.size(); definitions.has(name); n++) {
                name = stem + "_" + n;
            }
            definitions.put(name, true);
            referenced.add(new Definition(name, target, scope));
            return name;
        });
    }
}
