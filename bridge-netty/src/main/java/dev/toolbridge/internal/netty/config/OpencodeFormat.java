package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.core.text.Glob;
import dev.toolbridge.internal.core.text.SavedText;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.StringNode;

/** opencode's {@code opencode.json}, with its servers under {@code mcp} or {@code mcp.servers}. */
final class OpencodeFormat implements HostFormat {
    private static final Pattern SUBSTITUTION = Pattern.compile("(?<!\\$)\\{(env|file):([^}]+)}");

    /** Whether the tools that a glob over {@code server_tool} matches may run. The last rule that matches decides. */
    private record Rule(Glob glob, boolean allows) {}

    @Override
    public boolean recognizes(Setting root) {
        return root.json().path("$schema").stringValue("").contains("opencode")
                || servers(root).json().valueStream().anyMatch(OpencodeFormat::isServer);
    }

    private static Setting servers(Setting root) {
        return nestsServers(root) ? root.get("mcp").at("servers") : root.get("mcp");
    }

    static boolean nestsServers(Setting root) {
        JsonNode nested = root.json().at("/mcp/servers");
        return nested.isObject() && !isServer(nested);
    }

    private static boolean isServer(JsonNode entry) {
        return entry.path("command").isArray()
                || List.of("local", "remote").contains(entry.path("type").stringValue(""));
    }

    @Override
    public Setting rewrite(Setting root) {
        List<Rule> rules = rules(root.json());
        return HostConfigs.withServers(
                HostConfigs.withoutHostTools(root).without("mcp", "server"),
                servers(root).entries(),
                (name, server) -> {
                    if (HostServers.isDisabled(server)) {
                        return server;
                    }
                    Setting runnable =
                            HostServers.orLeftOut(name, server, "it is defined in another of opencode's files");
                    return HostServers.disabling(
                            runnable.mapTexts(text -> substitute(text, server)), disabledTools(name, rules));
                });
    }

    private static List<Rule> rules(JsonNode root) {
        List<Rule> rules = new ArrayList<>();
        root.path("tools").forEachEntry((glob, enabled) -> {
            if (enabled.isBoolean()) {
                rules.add(new Rule(new Glob(glob), enabled.booleanValue()));
            }
        });
        JsonNode permission = root.path(root.has("permission") ? "permission" : "permissions");
        if (permission.isString()) {
            rules.add(rule("*", permission));
        } else if (permission.isArray()) {
            permission
                    .valueStream()
                    .filter(each -> each.path("resource").stringValue("*").equals("*"))
                    .forEach(each -> rules.add(rule(each.path("action").stringValue(""), each.path("effect"))));
        }
        permission.forEachEntry((glob, action) -> {
            if (action.isString() || action.has("*")) {
                rules.add(rule(glob, action.isString() ? action : action.path("*")));
            }
        });
        return rules;
    }

    private static Rule rule(String glob, JsonNode action) {
        return new Rule(new Glob(glob), !action.stringValue("").equals("deny"));
    }

    /** opencode writes "_" for what a provider refuses in a name, so in a denial that stands for any character. */
    private static List<String> disabledTools(String server, List<Rule> rules) {
        String prefix = server.replaceAll("[^\\w-]", "_") + "_";
        return rules.stream()
                .flatMap(rule -> rule.glob().after(prefix).stream()
                        .map(rest -> rule.allows()
                                ? "!" + rest.pattern()
                                : rest.pattern().replace('_', '?')))
                .toList();
    }

    private static String substitute(String text, Setting server) {
        return SUBSTITUTION
                .matcher(text)
                .replaceAll(use -> Matcher.quoteReplacement(
                        use.group(1).equals("env")
                                ? Variables.use(use.group(2) + ":-")
                                : Variables.escape(SavedText.decode(
                                                Documents.bytes(server.holding(StringNode.valueOf(use.group(2)))
                                                        .path()))
                                        .strip())));
    }
}
