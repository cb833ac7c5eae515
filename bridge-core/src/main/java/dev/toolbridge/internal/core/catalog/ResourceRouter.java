package dev.toolbridge.internal.core.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Glob;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * The resources of several sources in one space of URIs, and the way from each back to its source.
 *
 * <p>A URI is kept, since hosts and results refer to it, wherever reading it is sure to reach the source that gave it
 * out. Any other is qualified with that source's name: {@code toolbridge://SOURCE/URI}, or {@code
 * ui://toolbridge/SOURCE/REST} for a view, which hosts know by its scheme.
 */
public final class ResourceRouter {
    private static final String QUALIFIED = "toolbridge://";
    private static final String VIEW_SCHEME = "ui://";
    private static final String QUALIFIED_VIEW = VIEW_SCHEME + "toolbridge/";
    private static final Pattern TEMPLATE_VARIABLE = Pattern.compile("\\{[^}]*}");
    private static final Pattern WEB_ADDRESS = Pattern.compile("https?://", Pattern.CASE_INSENSITIVE);

    private record UriTemplate(Glob pattern, Mount mount, boolean qualified) {}

    private final Map<String, ExposedSource> byEncodedName = new LinkedHashMap<>();
    private final Map<String, Mount> ownersByUri = new HashMap<>();
    private final List<UriTemplate> patterns = new ArrayList<>();
    private final List<ObjectNode> resources = new ArrayList<>();
    private final List<ObjectNode> templates = new ArrayList<>();

    ResourceRouter(List<ExposedSource> sources) {
        List<ExposedSource> serving =
                sources.stream().filter(ExposedSource::servesResources).toList();
        serving.forEach(source -> byEncodedName.put(encodedName(source.mount()), source));
        for (ExposedSource source : serving) {
            source.resources()
                    .forEach(resource ->
                            claim(source.mount(), resource.path("uri").asString()));
            source.views().forEach(view -> claim(source.mount(), view));
        }
        for (ExposedSource source : serving) {
            source.templates().forEach(template -> addTemplate(source.mount(), template));
            for (ObjectNode resource : source.resources()) {
                String uri = resource.path("uri").asString();
                resources.add(
                        source.mount().equals(ownersByUri.get(uri))
                                ? resource
                                : Json.copy(resource).put("uri", qualified(source.mount(), uri)));
            }
        }
    }

    /** A source that is itself a bridge may list a URI which names one of our sources, and must not capture that. */
    private void claim(Mount mount, String uri) {
        if (qualifiedLocation(uri) == null) {
            ownersByUri.putIfAbsent(uri, mount);
        }
    }

    private void addTemplate(Mount mount, ObjectNode definition) {
        String template = definition.path("uriTemplate").asString();
        Glob pattern = new Glob(TEMPLATE_VARIABLE.matcher(template).replaceAll("*"));
        boolean contested = byEncodedName.size() > 1
                && (qualifiedLocation(template) != null
                        || patterns.stream()
                                .anyMatch(other -> !other.qualified()
                                        && !other.mount().equals(mount)
                                        && other.pattern().mayOverlap(pattern))
                        || ownersByUri.entrySet().stream()
                                .anyMatch(listed -> pattern.matches(listed.getKey())
                                        && !listed.getValue().equals(mount)));
        patterns.add(new UriTemplate(pattern, mount, contested));
        templates.add(contested ? Json.copy(definition).put("uriTemplate", qualified(mount, template)) : definition);
    }

    /** What {@code source} itself calls a URI that may be qualified with its name. */
    public static String ownUri(String source, String uri) {
        String name = URLEncoder.encode(source, UTF_8) + "/";
        if (uri.startsWith(QUALIFIED_VIEW + name)) {
            return VIEW_SCHEME + uri.substring(QUALIFIED_VIEW.length() + name.length());
        }
        return uri.startsWith(QUALIFIED + name) ? uri.substring(QUALIFIED.length() + name.length()) : uri;
    }

    private static String encodedName(Mount mount) {
        return URLEncoder.encode(mount.name(), UTF_8);
    }

    private static String qualified(Mount mount, String uri) {
        return uri.startsWith(VIEW_SCHEME)
                ? QUALIFIED_VIEW + encodedName(mount) + "/" + uri.substring(VIEW_SCHEME.length())
                : QUALIFIED + encodedName(mount) + "/" + uri;
    }

    public List<ObjectNode> resources() {
        return Collections.unmodifiableList(resources);
    }

    public List<ObjectNode> templates() {
        return Collections.unmodifiableList(templates);
    }

    /** The source of this URI or template or, since a server need not list all that it serves, those that may have it. */
    public List<Library.Location> find(String uri) {
        Library.Location named = qualifiedLocation(uri);
        if (named != null) {
            return requireNonNull(byEncodedName.get(encodedName(named.mount()))).allows(named.ownName())
                    ? List.of(named)
                    : List.of();
        }
        return candidates(uri).stream()
                .map(mount -> new Library.Location(mount, uri))
                .toList();
    }

    private Library.@Nullable Location qualifiedLocation(String uri) {
        boolean view = uri.startsWith(QUALIFIED_VIEW);
        int start = view ? QUALIFIED_VIEW.length() : QUALIFIED.length();
        int end = view || uri.startsWith(QUALIFIED) ? uri.indexOf('/', start) : -1;
        ExposedSource source = end < 0 ? null : byEncodedName.get(uri.substring(start, end));
        return source == null
                ? null
                : new Library.Location(source.mount(), (view ? VIEW_SCHEME : "") + uri.substring(end + 1));
    }

    private List<Mount> candidates(String uri) {
        Mount owner = ownersByUri.get(uri);
        if (owner != null) {
            return List.of(owner);
        }
        List<UriTemplate> matching = patterns.stream()
                .filter(template -> template.pattern().matches(uri))
                .toList();
        for (UriTemplate template : matching) {
            if (!template.qualified()) {
                return List.of(template.mount());
            }
        }
        return matching.isEmpty()
                ? byEncodedName.values().stream()
                        .filter(ExposedSource::open)
                        .map(ExposedSource::mount)
                        .toList()
                : matching.stream().map(UriTemplate::mount).distinct().toList();
    }

    /** The URI under which callers reach what {@code mount} calls {@code ownUri}. */
    public String publicUri(Mount mount, String ownUri) {
        // What a source without resources refers to is somebody else's.
        if (!byEncodedName.containsKey(encodedName(mount))) {
            return ownUri;
        }
        List<Library.Location> found = find(ownUri);
        boolean unambiguous = found.stream()
                .allMatch(location -> location.ownName().equals(ownUri)
                        && location.mount().name().equals(mount.name()));
        return unambiguous || isForTheWeb(ownUri) ? ownUri : qualified(mount, ownUri);
    }

    /** Hosts fetch a web address by themselves, unless a source offers it as a resource. */
    private boolean isForTheWeb(String uri) {
        return WEB_ADDRESS.matcher(uri).lookingAt()
                && !ownersByUri.containsKey(uri)
                && patterns.stream().noneMatch(template -> template.pattern().matches(uri));
    }
}
