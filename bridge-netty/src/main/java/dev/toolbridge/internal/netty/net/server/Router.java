package dev.toolbridge.internal.netty.net.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.toolbridge.internal.core.text.Excerpt;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Finds the endpoint of a path. */
public final class Router {
    private static final String SOURCE_PREFIX = "/servers/";

    /** Stands for the last segment of a route's path. */
    static final String PARAMETER = "{name}";

    /** An endpoint, the name in {@code /servers/NAME/...} if the path has one, and the route's parameter or "". */
    record Match(Endpoint endpoint, @Nullable String source, String parameter) {}

    private final Map<String, Match> routes = new HashMap<>();
    private final Map<String, Endpoint> perSource = new HashMap<>();
    private final Map<String, Endpoint> subtrees = new HashMap<>();
    private final List<String> customMethods = new ArrayList<>();
    private final Predicate<String> sourceExists;

    public Router(Predicate<String> sourceExists) {
        this.sourceExists = sourceExists;
    }

    /**
     * A path that ends in {@code /{name}} takes any last segment, which is {@link Exchange#pathParameter}. In one that ends in
     * {@code /{name}:verb}, as Google's APIs have them, or in {@code /{name}/verb}, the name may hold slashes and colons too.
     */
    public Router add(String path, Endpoint endpoint) {
        if (path.contains(PARAMETER) && !path.endsWith(PARAMETER)) {
            customMethods.add(path);
        }
        routes.put(path, new Match(endpoint, null, ""));
        return this;
    }

    /** Adds a route that also takes every path below its own. */
    public Router addSubtree(String path, Endpoint endpoint) {
        subtrees.put(path + "/", endpoint);
        return add(path, endpoint);
    }

    /** Adds a route that is also served under {@code /servers/NAME} for each source. */
    public Router addForEachSource(String path, Endpoint endpoint) {
        perSource.put(path, endpoint);
        return add(path, endpoint);
    }

    /** The start of the paths of one source's routes, or of everyone's for null. */
    public static String basePath(@Nullable String source) {
        return source == null
                ? ""
                : SOURCE_PREFIX + URLEncoder.encode(source, UTF_8).replace("+", "%20");
    }

    Match find(String rawPath) {
        String path =
                rawPath.length() > 1 && rawPath.endsWith("/") ? rawPath.substring(0, rawPath.length() - 1) : rawPath;
        Match match = routes.get(path);
        if (match != null && !path.contains(PARAMETER)) {
            return match;
        }
        int nameEnd = path.startsWith(SOURCE_PREFIX) ? (path + "/").indexOf('/', SOURCE_PREFIX.length()) : -1;
        String local = nameEnd == path.length() ? "/" : path.substring(Math.max(0, nameEnd));
        String template = templateOf(local);
        int start = template.indexOf(PARAMETER);
        String parameter =
                decode(local.substring(start, local.length() - (template.length() - start - PARAMETER.length())));
        match = nameEnd < 0 ? routes.get(template) : null;
        if (match != null) {
            return new Match(match.endpoint(), null, parameter);
        }
        Endpoint endpoint = nameEnd < 0 ? null : perSource.getOrDefault(local, perSource.get(template));
        if (endpoint == null) {
            for (Map.Entry<String, Endpoint> subtree : subtrees.entrySet()) {
                if (path.startsWith(subtree.getKey())) {
                    return new Match(subtree.getValue(), null, "");
                }
            }
            throw new HttpError(
                    404,
                    "There is no route " + Excerpt.of(path) + "; "
                            + RouteAdvice.forPath(local, nameEnd < 0 ? routes.keySet() : perSource.keySet()));
        }
        String source = decode(path.substring(SOURCE_PREFIX.length(), nameEnd));
        return new Match(endpoint, source, parameter);
    }

    /** Throws {@link HttpError} if the path names a source that does not exist. An open route does not tell which do. */
    Match requireSource(Match match) {
        if (match.source() != null && !match.endpoint().isOpen() && !sourceExists.test(match.source())) {
            throw unknownSource(match.source());
        }
        return match;
    }

    /** The path with {@code {name}} where a route's parameter would be. */
    private String templateOf(String path) {
        for (String template : customMethods) {
            int start = template.indexOf(PARAMETER);
            if (path.length() > template.length() - PARAMETER.length()
                    && path.regionMatches(0, template, 0, start)
                    && path.endsWith(template.substring(start + PARAMETER.length()))) {
                return template;
            }
        }
        return path.substring(0, path.lastIndexOf('/') + 1) + PARAMETER;
    }

    public static HttpError unknownSource(String name) {
        return new HttpError(404, "There is no source named \"" + Excerpt.of(name) + "\"");
    }

    private static String decode(String segment) {
        return new QueryStringDecoder(segment).path();
    }
}
