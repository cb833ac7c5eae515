package dev.toolbridge.internal.core.chat.request;

import dev.toolbridge.internal.core.catalog.CatalogTool;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An MCP server that a request asks the provider to use, and that the bridge serves in the provider's place.
 *
 * @param label the client's name for it
 * @param source null for the whole catalog
 * @param allowed the tools that the model gets
 * @param needsApproval those that run only once the client has approved the call
 * @param announced whether the client is to be shown the list of its tools
 */
public record HostedServer(
        String label,
        @Nullable String source,
        Predicate<CatalogTool> allowed,
        Predicate<CatalogTool> needsApproval,
        boolean announced) {
    /** Each is matched against the whole catalog. */
    public static final int MAX_IN_REQUEST = 64;

    /** The names by which a client may mean {@code tool}: its source's for it, and the catalog's. */
    public static List<String> namesOf(CatalogTool tool) {
        return List.of(tool.definition().name(), tool.name(), tool.portableName());
    }
}
