package dev.toolbridge.internal.core.toolloop;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.chat.Event;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.request.HostedServer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The tools of a request's {@link HostedServer}s. Unlike other calls of the bridge's, the client is shown calls to these. */
final class HostedTools {
    /** A tool, and the server that the client named it under. */
    record Entry(CatalogTool tool, HostedServer server) {
        /** The name that the client would see if it asked the server itself. */
        String shownName() {
            return server.source() == null ? tool.name() : tool.definition().name();
        }
    }

    private final List<HostedServer> servers;
    private final Catalog visible;
    private final Map<String, Entry> byPortableName = new LinkedHashMap<>();

    HostedTools(List<HostedServer> servers, Catalog visible) {
        this.servers = servers;
        this.visible = visible;
        for (HostedServer server : servers) {
            for (CatalogTool tool : visible.tools()) {
                if ((server.source() == null
                                || server.source().equals(tool.mount().name()))
                        && server.allowed().test(tool)) {
                    byPortableName.putIfAbsent(tool.portableName(), new Entry(tool, server));
                }
            }
        }
    }

    Catalog catalog() {
        return visible.narrowedTo(
                byPortableName.values().stream().map(Entry::tool).toList());
    }

    /** The client asked for these servers by name, so it is told why one gave no tools. */
    void noteOutages(RequestNotes notes) {
        servers.forEach(server -> visible.outagesOf(server.source()).forEach(notes::add));
    }

    /** The tool that a model or a client means by {@code name}; null if there is none, or more than one. */
    @Nullable
    Entry find(String name) {
        Entry listed = byPortableName.get(name);
        if (listed != null) {
            return listed;
        }
        List<Entry> named = byPortableName.values().stream()
                .filter(entry -> HostedServer.namesOf(entry.tool()).contains(name))
                .toList();
        return named.size() == 1 ? named.get(0) : null;
    }

    @Nullable
    Entry find(String source, String ownName) {
        return byPortableName.values().stream()
                .filter(entry -> entry.tool().mount().name().equals(source)
                        && entry.tool().definition().name().equals(ownName))
                .findFirst()
                .orElse(null);
    }

    void announce(EventSink client) {
        for (HostedServer server : servers) {
            if (server.announced()) {
                client.accept(new Event.ToolsListed(
                        server.label(),
                        byPortableName.values().stream()
                                .filter(entry -> entry.server().label().equals(server.label()))
                                .map(entry -> entry.tool().definition().withName(entry.shownName()))
                                .toList()));
            }
        }
    }
}
