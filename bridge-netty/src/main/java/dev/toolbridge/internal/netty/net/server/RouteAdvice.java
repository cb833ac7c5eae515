package dev.toolbridge.internal.netty.net.server;

import dev.toolbridge.internal.core.text.Excerpt;
import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.core.text.NearMiss;
import java.util.Collection;
import java.util.List;

/** What to tell a caller whose path has no route. Most often its base URL has a part too few or too many. */
final class RouteAdvice {
    private static final int MAX_EDITS = 3;

    private RouteAdvice() {}

    static String forPath(String path, Collection<String> routes) {
        // Sorted, so that /v1 comes before /v1beta, and so that the advice is always the same.
        List<String> known =
                routes.stream().filter(route -> !route.equals("/")).sorted().toList();
        for (String route : known) {
            int start = route.indexOf('/', 1);
            if (route.startsWith("/v1") && start > 0 && fits(path, route.substring(start))) {
                return "did you mean " + route + "? Then the client's base URL must end in "
                        + route.substring(0, start);
            }
        }
        for (int start = path.indexOf('/', 1); start > 0 && start < 200; start = path.indexOf('/', start + 1)) {
            for (String route : known) {
                if (fits(path.substring(start), route)) {
                    return "did you mean " + route + "? Then leave " + Excerpt.of(path.substring(0, start))
                            + " out of the client's base URL";
                }
            }
        }
        String nearest = NearMiss.nearest(path, known, Math.min(MAX_EDITS, path.length() / 4));
        return nearest != null
                ? "did you mean " + nearest + "?"
                : "MCP hosts connect to /mcp, OpenAI's clients to /v1, and Anthropic's and Gemini's to the bare address. "
                        + "The console at / shows how";
    }

    private static boolean fits(String path, String route) {
        return new Glob(route.replace(Router.PARAMETER, "*")).matches(path);
    }
}
