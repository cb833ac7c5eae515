package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.text.Glob;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** gemini-cli's {@code settings.json}, and the older flat form of its keys. */
final class GeminiCliFormat implements HostFormat {
    private static final Pattern BARE_VARIABLE = Pattern.compile("\\$([A-Za-z_]\\w*)");
    private static final List<String> OWN_KEYS = List.of(
            "/general",
            "/ui",
            "/model/name",
            "/security/auth/selectedType",
            "/mcp/allowed",
            "/mcp/excluded",
            "/tools/core",
            "/tools/allowed",
            "/tools/exclude",
            "/tools/sandbox",
            "/selectedAuthType",
            "/allowMCPServers",
            "/excludeMCPServers",
            "/excludeTools");

    /** Other hosts have {@code mcpServers} too, so it takes the file's name or a key that only this host has. */
    @Override
    public boolean recognizes(Setting root) {
        JsonNode servers = root.json().path("mcpServers");
        return root.file().folder().endsWith(".gemini")
                || (servers.isObject() && root.file().name().matches("(.*[/\\\\])?settings\\.json"))
                || OWN_KEYS.stream()
                        .anyMatch(pointer -> !root.json().at(pointer).isMissingNode())
                || servers.valueStream().anyMatch(server -> server.has("httpUrl") || server.has("trust"));
    }

    @Override
    public boolean excludes(Setting root, String server) {
        List<String> allowed = texts(root.get("mcp").at("allowed"), root.get("allowMCPServers"));
        List<String> excluded = texts(root.get("mcp").at("excluded"), root.get("excludeMCPServers"));
        return excluded.contains(server) || (!allowed.isEmpty() && !allowed.contains(server));
    }

    @Override
    public Setting rewrite(Setting root) {
        Setting hostsOwn = root.get("tools").at("exclude");
        List<String> excludedTools =
                texts(hostsOwn.json().isArray() ? hostsOwn : hostsOwn.holding(Json.array()), root.get("excludeTools"));
        Variables variables = root.file().variables();
        return HostConfigs.withServers(
                HostConfigs.withoutHostTools(root, "shell", "sandbox").without("mcpServers"),
                root.get("mcpServers").entries(),
                (name, server) -> {
                    if (excludes(root, name)) {
                        return server.holding(Json.object().put("disabled", true));
                    }
                    Setting filled = server.mapTexts(text -> BARE_VARIABLE
                            .matcher(text)
                            .replaceAll(use -> variables.isSet(use.group(1)) ? "\\${$1}" : "$0"));
                    return HostServers.disabling(filled, ownNames(name, excludedTools));
                });
    }

    private static List<String> texts(Setting nested, Setting flat) {
        return Stream.concat(nested.texts().stream(), flat.texts().stream()).toList();
    }

    /** A tool goes by its own name, or by that with its server's before it. */
    private static List<String> ownNames(String server, List<String> tools) {
        return tools.stream()
                .map(Glob::new)
                .flatMap(tool -> Stream.of("", server + "__", "mcp_" + server + "_")
                        .flatMap(prefix -> tool.after(prefix).stream()))
                .map(Glob::pattern)
                .distinct()
                .toList();
    }
}
