package dev.toolbridge.internal.netty.config;

import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** Zed's {@code settings.json}. */
final class ZedFormat implements HostFormat {
    /** The default profile, and the only built-in one that takes every server's tools. */
    private static final String WRITE = "write";

    @Override
    public boolean recognizes(Setting root) {
        return root.get("context_servers").isPresent();
    }

    @Override
    public Setting rewrite(Setting root) {
        return HostConfigs.withServers(
                root.without("search"), root.get("context_servers").entries(), (name, written) -> {
                    Setting command = written.get("command");
                    Setting server = command.json().isObject()
                            ? written.with("command", command.get("path"))
                                    .with("args", command.get("args"))
                                    .with("env", command.get("env"))
                            : written;
                    return HostServers.disabling(
                            HostServers.orLeftOut(name, server, "it is an extension of Zed and runs only there"),
                            disabledTools(name, root.json().path("agent")));
                });
    }

    /** What the default profile leaves out, if the file defines that profile. */
    private static List<String> disabledTools(String server, JsonNode agent) {
        String name = agent.path("default_profile").stringValue(WRITE);
        JsonNode profile = agent.path("profiles").path(name);
        List<String> rules = new ArrayList<>();
        if (profile.isObject() && !profile.path("enable_all_context_servers").booleanValue(name.equals(WRITE))) {
            rules.add("*");
        }
        profile.path("context_servers")
                .path(server)
                .path("tools")
                .forEachEntry((tool, enabled) -> rules.add(enabled.booleanValue(false) ? "!" + tool : tool));
        return rules;
    }
}
