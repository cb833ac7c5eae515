package dev.toolbridge.internal.netty.config;

import java.util.Locale;
import java.util.Map;
import tools.jackson.databind.node.StringNode;

/** Codex's {@code config.toml}. */
final class CodexFormat implements HostFormat {
    @Override
    public boolean recognizes(Setting root) {
        return root.file().name().toLowerCase(Locale.ROOT).endsWith(".toml")
                && (root.get("mcp_servers").isPresent() || root.get("model").isPresent());
    }

    @Override
    public Setting rewrite(Setting root) {
        return HostConfigs.withServers(
                HostConfigs.withoutHostTools(root, "web_search").without("mcp_servers"),
                root.get("mcp_servers").entries(),
                (name, server) -> server(server));
    }

    private static Setting server(Setting written) {
        // Codex fills in no variables.
        Setting server = written.mapTexts(Variables::escape);
        Variables variables = server.file().variables();
        Setting env = server.get("env");
        for (Setting passed : server.get("env_vars").elements()) {
            String name = (passed.json().isObject() ? passed.get("name") : passed).text();
            if (variables.isSet(name) && !env.get(name).isPresent()) {
                env = env.with(name, passed.holding(StringNode.valueOf(Variables.use(name))));
            }
        }
        Setting headers = server.get("http_headers");
        for (Map.Entry<String, Setting> header :
                server.get("env_http_headers").entries().entrySet()) {
            String name = header.getValue().text();
            if (variables.isSet(name)) {
                headers = headers.with(
                        header.getKey(), header.getValue().holding(StringNode.valueOf(Variables.use(name))));
            }
        }
        Setting token = server.get("bearer_token_env_var");
        if (token.isPresent()) {
            headers = headers.with(
                    "Authorization", token.holding(StringNode.valueOf("Bearer " + Variables.use(token.text()))));
        } else if (server.get("scopes").isPresent()) {
            server = server.with("oauth", server.get("oauth").with("scopes", server.get("scopes")));
        }
        return withStartTimeout(withStartTimeout(server, "startup_timeout_ms", "ms"), "startup_timeout_sec", "s")
                .with("env", env)
                .with("headers", headers);
    }

    private static Setting withStartTimeout(Setting server, String key, String unit) {
        Setting timeout = server.get(key);
        return timeout.isPresent()
                ? server.with("startTimeout", timeout.holding(StringNode.valueOf(timeout.text() + unit)))
                : server;
    }
}
