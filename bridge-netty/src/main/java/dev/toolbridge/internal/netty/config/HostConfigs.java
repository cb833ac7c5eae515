package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.json.Json;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Rewrites the config of an MCP host or of another bridge to ours. Whatever it moves keeps its path for errors. */
final class HostConfigs {
    private static final Logger log = LoggerFactory.getLogger(HostConfigs.class);

    private HostConfigs() {}

    static Setting toOurs(Setting root) {
        Setting ours = gatherServers(root);
        ours = withInferenceServer(ours);
        ours = withApiKeys(ours);
        Setting port = root.get("network").at("port");
        if (port.isPresent() && !root.get("server").get("port").isPresent()) {
            ours = ours.with("server", root.get("server").with("port", port));
        }
        // A host's choice of one model is no typo for our section of them.
        for (String singular : List.of("model", "provider")) {
            if (root.get(singular).json().isString()) {
                ours = ours.without(singular);
            }
        }
        return ours;
    }

    /** Adds a host's {@code servers}, each as {@code rewrite} leaves it, to those under {@code mcpServers}. */
    static Setting withServers(
            Setting root, Map<String, Setting> servers, BiFunction<String, Setting, Setting> rewrite) {
        Setting all = root.get("mcpServers");
        for (Map.Entry<String, Setting> server : servers.entrySet()) {
            requireUnused(server.getKey(), server.getValue(), all);
            all = all.with(server.getKey(), rewrite.apply(server.getKey(), server.getValue()));
        }
        return root.with("mcpServers", all);
    }

    /** Under {@code tools}, ours are objects. A host's are not, apart from those {@code named}. */
    static Setting withoutHostTools(Setting root, String... named) {
        Setting tools = root.get("tools").without(named);
        return root.with(
                "tools",
                tools.without(tools.entries().keySet().stream()
                        .filter(key -> !tools.json().path(key).isObject())
                        .toArray(String[]::new)));
    }

    private static void requireUnused(String name, Setting server, Setting gathered) {
        if (gathered.json().has(name)) {
            throw server.invalid("another section has a server of this name; rename one");
        }
    }

    static Setting gatherServers(Setting root) {
        Setting all = root.get("mcpServers").holding(Json.object());
        all = add(all, root.get("mcpServers"), HostServers::toOurs);
        all = add(all, root.get("mcp_servers"), HostServers::toOurs);
        for (Setting section : List.of(root.get("servers"), root.get("mcp").at("servers"), root.get("mcp.servers"))) {
            if (section.json().path("port").isValueNode()
                    || section.json().path("host").isValueNode()) {
                throw section.invalid("holds MCP servers, not an address; did you mean \"server\"?");
            }
            all = add(all, section, HostServers::fromVsCode);
        }
        return root.without("mcp_servers", "servers", "mcp.servers").with("mcpServers", all);
    }

    private static Setting add(Setting gathered, Setting section, UnaryOperator<Setting> rewrite) {
        Setting all = gathered;
        for (Map.Entry<String, Setting> entry : section.entries().entrySet()) {
            String name = entry.getKey();
            Setting server = entry.getValue();
            if (name.isBlank()) {
                throw section.invalid("a server's name cannot be empty");
            }
            requireUnused(name, server, all);
            if ("inMemory".equals(Json.string(server.json(), "type"))) {
                log.warn("The server {} is left out, since it is built into Cherry Studio and runs only there", name);
            } else {
                Setting ours = ServerReference.isOne(server) ? server : rewrite.apply(server);
                if (BridgeEntries.servesOwnFile(ours)) {
                    log.warn("The server {} is left out, since it is a bridge that serves this same file", name);
                } else {
                    all = all.with(name, ours);
                }
            }
        }
        return all;
    }

    /** MCP-Bridge's one model server. Whatever its own type, it is spoken to in OpenAI's form. */
    private static Setting withInferenceServer(Setting root) {
        Setting inference = root.get("inference_server");
        if (!inference.isPresent()) {
            return root;
        }
        Setting provider = inference
                .holding(Json.object().put("type", "openai"))
                .with("baseUrl", inference.get("base_url").orElse("http://localhost:11434/v1"))
                .with("apiKey", inference.get("api_key"));
        return root.with("providers", root.get("providers").with("inference_server", provider));
    }

    /** MCP-Bridge's keys. To ignore them would open what their owner had locked. */
    private static Setting withApiKeys(Setting root) {
        Setting auth = root.get("security").at("auth");
        if (!auth.at("enabled").flag(false)) {
            return root;
        }
        Setting listed = auth.get("api_keys");
        List<Setting> entries = listed.elements();
        if (entries.isEmpty()) {
            throw listed.invalid("needs at least one key, since authentication is enabled");
        }
        Setting keys = root.get("keys").isPresent() ? root.get("keys") : listed.holding(Json.object());
        for (int i = 0; i < entries.size(); i++) {
            Setting entry = entries.get(i);
            keys = keys.with("api_key_" + (i + 1), entry.holding(Json.object()).with("key", entry.get("key")));
        }
        return root.with("keys", keys);
    }
}
