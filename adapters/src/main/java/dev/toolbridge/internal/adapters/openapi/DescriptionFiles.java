package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.text.Excerpt;
import java.net.URI;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * The documents that one description is made of. Nothing is fetched here: reading a description notes the parts that
 * it wants, and the caller adds or refuses each and reads again, until none is wanted. So only what some tool needs is
 * ever asked for.
 */
public final class DescriptionFiles {
    private final URI home;
    private final JsonNode main;
    private final Map<URI, JsonNode> documents = new HashMap<>();
    private final Map<URI, String> refusals = new HashMap<>();
    private final Set<URI> wanted = new LinkedHashSet<>();

    /** The part that each {@code $ref}'s value was written in. A shallow copy of its holder still has that node. */
    private final IdentityHashMap<JsonNode, URI> origins = new IdentityHashMap<>();

    /** Starts with the {@code main} document, which is at {@code home}. */
    public DescriptionFiles(URI home, JsonNode main) {
        this.home = (home.getRawPath().isEmpty() ? home.resolve("/") : home).normalize();
        this.main = main;
        documents.put(this.home, main);
    }

    /** The parts that the last reading lacked. While there are any, its result is of no use. */
    public List<URI> wanted() {
        return List.copyOf(wanted);
    }

    public void add(URI location, JsonNode document) {
        wanted.remove(location);
        documents.put(location, document);
        noteOrigins(document, location, Collections.newSetFromMap(new IdentityHashMap<>()));
    }

    /** {@code why} starts with the part's name, and is shown for each operation that needs it. */
    public void refuse(URI location, String why) {
        wanted.remove(location);
        refusals.put(location, why);
    }

    /** YAML's aliases share nodes, so a small document may have millions of paths through it. */
    private void noteOrigins(JsonNode node, URI location, Set<JsonNode> seen) {
        if (node.isContainer() && seen.add(node)) {
            if (node.path("$ref").isString()) {
                origins.put(node.path("$ref"), location);
            }
            node.forEach(child -> noteOrigins(child, location, seen));
        }
    }

    URI home() {
        return home;
    }

    JsonNode main() {
        return main;
    }

    URI originOf(JsonNode reference) {
        return origins.getOrDefault(reference, home);
    }

    /** Null for one that is now wanted. Throws {@link IllegalArgumentException} for one that was refused. */
    @Nullable
    JsonNode get(URI location) {
        String refusal = refusals.get(location);
        if (refusal != null) {
            throw new IllegalArgumentException("it needs " + refusal);
        }
        if (!documents.containsKey(location)) {
            wanted.add(location);
        }
        return documents.get(location);
    }

    /** For messages: from the main document's folder, and without the pieces of a URL that may hold a secret. */
    public String nameOf(URI location) {
        URI relative = home.resolve(".").relativize(location);
        return Excerpt.of(
                relative.isAbsolute()
                        ? relative.toString().replaceFirst("\\?.*", "").replaceFirst("//[^/]*@", "//")
                        : relative.getPath());
    }
}
