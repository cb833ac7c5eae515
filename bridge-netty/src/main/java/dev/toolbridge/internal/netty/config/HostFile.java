package dev.toolbridge.internal.netty.config;

import static java.util.Objects.requireNonNull;

import dev.toolbridge.internal.core.json.Json;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * An MCP host's config, read one server at a time, so that a fault in one entry costs no other. This is what {@code from}
 * refers to. Every method throws {@link ConfigException}.
 */
public final class HostFile {
    /** What a host's entry is to a bridge. */
    public enum Kind {
        ENABLED,
        DISABLED,
        /** It has neither a command nor a URL, as with an extension of the host. */
        BUILT_IN,
        BRIDGE
    }

    private final Setting root;
    private final @Nullable HostFormat format;
    private final Path project;
    private final Map<String, Setting> entries = new LinkedHashMap<>();
    /** The keys that lead to each entry's section. */
    private final Map<String, List<String>> sections = new HashMap<>();

    /** {@code project} is the folder that the host has open. */
    public static HostFile read(Path file, Path project, Map<String, String> environment) {
        String text = Documents.text(file);
        // Hosts create the file before they have anything to put in it.
        boolean isEmpty =
                text.lines().allMatch(line -> line.isBlank() || line.strip().startsWith("//"));
        JsonNode document = isEmpty ? Json.object() : Documents.parse(file.toString(), text);
        Path folder = requireNonNull(file.toAbsolutePath().normalize().getParent());
        Variables variables = new Variables(environment, project, document);
        return new HostFile(
                new Setting(new Setting.File(file.toString(), text, folder, variables, true), "", document), project);
    }

    private HostFile(Setting root, Path project) {
        this.root = root;
        this.project = project;
        this.format = HostFormat.of(root);
        root.get("projects").json().propertyNames().stream()
                .filter(this::isProject)
                .forEach(key -> index(List.of("projects", key, "mcpServers")));
        for (String key : List.of("mcpServers", "mcp_servers", "servers", "mcp.servers", "context_servers")) {
            index(List.of(key));
        }
        boolean flat = format instanceof OpencodeFormat && !OpencodeFormat.nestsServers(root);
        index(flat ? List.of("mcp") : List.of("mcp", "servers"));
    }

    /** Claude Code keeps a section for each project in its user's file, and writes forward slashes on Windows too. */
    private boolean isProject(String key) {
        return key.replace('\\', '/').equals(project.toString().replace('\\', '/'));
    }

    private void index(List<String> keys) {
        Setting section = root;
        for (String key : keys) {
            section = section.at(key);
        }
        section.entries().forEach((name, entry) -> {
            if (!name.isBlank() && entries.putIfAbsent(name, entry) == null) {
                sections.put(name, keys);
            }
        });
    }

    public List<String> names() {
        return List.copyOf(entries.keySet());
    }

    public Kind kindOf(String name) {
        Setting entry = entry(name);
        if (name.equalsIgnoreCase("toolbridge") || BridgeEntries.isBridge(entry.json())) {
            return Kind.BRIDGE;
        }
        if (!HostServers.hasAddress(entry)) {
            return Kind.BUILT_IN;
        }
        return HostServers.isDisabled(entry) || (format != null && format.excludes(root, name))
                ? Kind.DISABLED
                : Kind.ENABLED;
    }

    /** The servers that Claude Code's user has switched off or turned down, in whichever file they are defined. */
    public Set<String> declinedNames() {
        Stream<JsonNode> ofProject = root.json()
                .path("projects")
                .propertyStream()
                .filter(section -> isProject(section.getKey()))
                .map(Map.Entry::getValue);
        return Stream.concat(Stream.of(root.json()), ofProject)
                .flatMap(section ->
                        Stream.of(section.path("disabledMcpServers"), section.path("disabledMcpjsonServers")))
                .flatMap(JsonNode::valueStream)
                .map(name -> name.stringValue(""))
                .collect(Collectors.toSet());
    }

    public McpServerConfig.Address addressOf(String name) {
        return McpServerConfig.read(name, server(name)).address();
    }

    /** The entry in our spelling. It is switched on, since a host that uses the bridge has its own copy switched off. */
    Setting server(String name) {
        Setting entry = entry(name);
        Kind kind = kindOf(name);
        if (kind == Kind.BRIDGE || kind == Kind.BUILT_IN) {
            throw entry.invalid(
                    kind == Kind.BRIDGE
                            ? "is Toolbridge itself, which would call itself without end"
                            : "has neither a command nor a URL, so only its host can run it");
        }
        Setting server = entry.without("disabled", "enabled", "isActive", "from");
        List<String> keys = requireNonNull(sections.get(name));
        Setting alone = keys.get(0).equals("projects")
                ? withOnly(List.of("mcpServers"), name, server)
                : withOnly(keys, name, server);
        Setting ours = HostConfigs.gatherServers(format == null ? alone : format.rewrite(alone))
                .get("mcpServers")
                .get(name);
        // As they were written: an editor's folder in the user's home is not in the project.
        Setting unresolved = Variables.workspaceOf(root.file().folder()) == null
                ? ours
                : ours.with("cwd", entry.get("cwd")).with("envFile", entry.get("envFile"));
        return HostServers.withDenyListAsHostRules(HostServers.resolvedIn(project, unresolved));
    }

    /** The file with no server but this one, and so without any list of allowed servers. */
    private Setting withOnly(List<String> keys, String name, Setting server) {
        Setting rest = root.without(
                "mcpServers",
                "mcp_servers",
                "servers",
                "mcp.servers",
                "context_servers",
                "mcp",
                "allowMCPServers",
                "excludeMCPServers");
        Setting section = rest.get(keys.get(keys.size() - 1)).with(name, server);
        return rest.with(
                keys.get(0), keys.size() == 1 ? section : rest.get(keys.get(0)).with(keys.get(1), section));
    }

    private Setting entry(String name) {
        Setting entry = entries.get(name);
        if (entry == null) {
            throw root.invalid("has no server \"" + name + "\""
                    + (entries.isEmpty() ? "" : ", only " + String.join(", ", names())));
        }
        return entry;
    }
}
