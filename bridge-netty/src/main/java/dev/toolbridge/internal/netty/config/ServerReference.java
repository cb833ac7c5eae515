package dev.toolbridge.internal.netty.config;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.json.Json;
import java.nio.file.Path;
import java.util.Map;

/** An entry of {@code mcpServers} that has {@code from}: its server, with any secrets, is defined in a host's own file. */
final class ServerReference {
    private final Setting own;
    private final Path file;
    private final String name;
    private final Path project;

    /** Before there was such a key, another program's {@code from} beside a command or a URL was ignored, and it still is. */
    static boolean isOne(Setting server) {
        return server.get("from").isPresent() && !HostServers.hasAddress(server);
    }

    ServerReference(String ownName, Setting own) {
        Setting from = own.get("from");
        Setting details = from.json().isObject()
                ? from.only("file", "server", "project")
                : from.holding(Json.object()).with("file", from);
        this.own = own;
        this.file = details.get("file").path();
        this.name = details.get("server").text(ownName);
        this.project =
                details.get("project").isPresent() ? details.get("project").path() : usualProject();
    }

    /** An editor's folder is in its project, unless it is the one in the user's home. */
    private Path usualProject() {
        Path workspace = Variables.workspaceOf(requireNonNullElse(file.getParent(), file));
        return workspace == null || workspace.equals(own.file().variables().home())
                ? own.file().folder()
                : workspace;
    }

    /** The host's entry. Throws {@link ConfigException} if that is gone or cannot be used. */
    Setting hostsEntry() {
        return HostFile.read(file, project, own.file().variables().environment())
                .server(name);
    }

    /** {@code hosts} entry with the reference's own settings over it. Variables and headers add up. */
    Setting over(Setting hosts) {
        Setting merged = hosts;
        for (Map.Entry<String, Setting> setting : own.entries().entrySet()) {
            String key = setting.getKey();
            Setting value = setting.getValue();
            if (key.equals("env") || key.equals("headers")) {
                value = hosts.get(key);
                for (Map.Entry<String, Setting> entry :
                        setting.getValue().entries().entrySet()) {
                    value = value.with(entry.getKey(), entry.getValue());
                }
            }
            merged = merged.with(key, value);
        }
        return merged;
    }
}
