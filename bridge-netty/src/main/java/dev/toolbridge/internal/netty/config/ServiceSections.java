package dev.toolbridge.internal.netty.config;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;

/** The {@code functionServers} and {@code openapi} sections. */
final class ServiceSections {
    private ServiceSections() {}

    static List<ServiceConfig> read(Setting root) {
        Set<String> taken =
                new HashSet<>(McpServerConfig.enabled(root.get("mcpServers")).keySet());
        List<ServiceConfig> all = new ArrayList<>(read(root.get("functionServers"), taken, FunctionServerConfig::read));
        all.addAll(read(root.get("openapi"), taken, OpenApiConfig::read));
        return List.copyOf(all);
    }

    private static List<ServiceConfig> read(
            Setting section, Set<String> taken, BiFunction<String, Setting, ServiceConfig> reader) {
        List<ServiceConfig> all = new ArrayList<>();
        McpServerConfig.enabled(section).forEach((name, entry) -> {
            if (!taken.add(name)) {
                throw entry.invalid("another source already has this name; rename one");
            }
            all.add(reader.apply(name, entry));
        });
        return all;
    }
}
